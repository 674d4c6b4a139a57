package data

import (
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"
	"unicode/utf16"

	"github.com/xuri/excelize/v2"
)

const writtenSheet = "Sheet1"

func writeWorkbook(w io.Writer, r records) error {
	headerRows := min(len(r.names), 1)
	if r.rows+headerRows > excelize.TotalRows || r.cols > excelize.MaxColumns {
		return fmt.Errorf("%d rows and %d columns are more than a sheet's %d and %d; write .csv",
			r.rows+headerRows, r.cols, excelize.TotalRows, excelize.MaxColumns)
	}
	book := excelize.NewFile()
	defer book.Close()
	marker := &excelize.DefinedName{Name: noHeaderName, RefersTo: writtenSheet + "!$1:$1"}
	if r.names != nil {
		marker.Name = headerName
	}
	if err := book.SetDefinedName(marker); err != nil {
		return err
	}
	for j, name := range r.names {
		if err := setCell(book, 1, j+1, name, false); err != nil {
			return fmt.Errorf("row 1, column %d: %w", j+1, err)
		}
	}
	for i := range r.rows {
		for j := range r.cols {
			text, isNumber := r.cell(i, j)
			if err := setCell(book, headerRows+i+1, j+1, text, isNumber); err != nil {
				return fmt.Errorf("row %d, column %d: %w", headerRows+i+1, j+1, err)
			}
		}
	}
	return book.Write(w)
}

// setCell stores as text what a sheet's numbers cannot hold: NaN, Inf, and
// identifiers with leading zeros or more than 15 digits.
func setCell(book *excelize.File, row, column int, text string, isNumber bool) error {
	cell, err := excelize.CoordinatesToCellName(column, row)
	if err != nil || text == "" {
		return err
	}
	if isNumber {
		digits := unsigned(text)
		isIdentifier := allDigits(digits) && (len(digits) > 15 || len(digits) > 1 && digits[0] == '0')
		value, err := strconv.ParseFloat(text, 64)
		if err == nil && !isIdentifier && !math.IsNaN(value) && !math.IsInf(value, 0) {
			// excelize's stream writer and SetCellFloat cut numbers to 15 digits.
			return book.SetCellDefault(writtenSheet, cell, formatNumber(value))
		}
	}
	if len(text) > excelize.TotalCellChars && len(utf16.Encode([]rune(text))) > excelize.TotalCellChars {
		return fmt.Errorf("the text is longer than a cell's %d characters; write .csv", excelize.TotalCellChars)
	}
	if strings.ContainsFunc(text, func(r rune) bool { return r < ' ' && r != '\t' && r != '\n' && r != '\r' }) {
		return fmt.Errorf("%s holds a control character, which a sheet cannot; write .csv", quote(text))
	}
	return book.SetCellStr(writtenSheet, cell, escapeCodes(text))
}

// escapeCodes keeps text such as _x0041_ from being read as a character code, which SetCellStr does not.
func escapeCodes(text string) string {
	parts := strings.Split(text, "_x")
	for i, part := range parts[1:] {
		if len(part) >= 4 && strings.Trim(part[:4], "0123456789abcdefABCDEF") == "" {
			parts[i] += "_x005F"
		}
	}
	return strings.Join(parts, "_x")
}

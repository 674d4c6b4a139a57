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

func writeWorkbook(w io.Writer, r records) error {
	const sheet = "Sheet1"
	headerRows := min(len(r.names), 1)
	if r.rows+headerRows > excelize.TotalRows || r.cols > excelize.MaxColumns {
		return fmt.Errorf("%d rows and %d columns are more than a sheet's %d and %d; write .csv",
			r.rows+headerRows, r.cols, excelize.TotalRows, excelize.MaxColumns)
	}
	book := excelize.NewFile()
	defer book.Close()
	marker := &excelize.DefinedName{Name: noHeaderName, RefersTo: sheet + "!$1:$1"}
	if r.names != nil {
		marker.Name = headerName
	}
	if err := book.SetDefinedName(marker); err != nil {
		return err
	}
	stream, err := book.NewStreamWriter(sheet)
	if err != nil {
		return err
	}
	values := make([]any, r.cols)
	for i := -headerRows; i < r.rows; i++ {
		number := i + headerRows + 1
		for j := range values {
			if i < 0 {
				values[j], err = sheetValue(r.names[j], false)
			} else {
				values[j], err = sheetValue(r.cell(i, j))
			}
			if err != nil {
				return fmt.Errorf("row %d, column %d: %w", number, j+1, err)
			}
		}
		if err := stream.SetRow("A"+strconv.Itoa(number), values); err != nil {
			return err
		}
	}
	if err := stream.Flush(); err != nil {
		return err
	}
	return book.Write(w)
}

// sheetValue stores as text what a sheet's numbers cannot hold: NaN, Inf, and
// identifiers with leading zeros or more than 15 digits.
func sheetValue(text string, isNumber bool) (any, error) {
	if isNumber {
		digits := unsigned(text)
		isIdentifier := allDigits(digits) && (len(digits) > 15 || len(digits) > 1 && digits[0] == '0')
		value, err := strconv.ParseFloat(text, 64)
		if err == nil && !isIdentifier && !math.IsNaN(value) && !math.IsInf(value, 0) {
			return value, nil
		}
	}
	if len(text) > excelize.TotalCellChars && len(utf16.Encode([]rune(text))) > excelize.TotalCellChars {
		return nil, fmt.Errorf("the text is longer than a cell's %d characters; write .csv", excelize.TotalCellChars)
	}
	if strings.ContainsFunc(text, func(r rune) bool { return r < ' ' && r != '\t' && r != '\n' && r != '\r' }) {
		return nil, fmt.Errorf("%s holds a control character, which a sheet cannot; write .csv", quote(text))
	}
	return text, nil
}

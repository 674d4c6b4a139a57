package data

import (
	"archive/zip"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strconv"
	"strings"
	"sync"

	"github.com/xuri/excelize/v2"
)

// Our workbooks mark their first row with one of these defined names, which a
// spreadsheet keeps up to date as rows are inserted above it.
const (
	headerName   = "entroprox_header"
	noHeaderName = "entroprox_values"
)

// readWorkbook reads one sheet of an xlsx file, and returns its name.
func readWorkbook(src *source, s *settings) (t *Table, sheet string, err error) {
	packed, err := src.readAll()
	if err != nil {
		return nil, "", withoutPath(err)
	}
	if err := checkArchive(packed, s.maxSize); err != nil {
		return nil, "", err
	}
	defer func() {
		if cause := recover(); cause != nil { // excelize trusts some of the indices in a file.
			t, err = nil, damagedWorkbook(cause)
		}
	}()
	book, err := excelize.OpenReader(strings.NewReader(packed), excelize.Options{
		UnzipSizeLimit: s.maxSize, UnzipXMLSizeLimit: s.maxSize, ShortDatePattern: "yyyy-mm-dd",
	})
	if err != nil {
		return nil, "", damagedWorkbook(err)
	}
	defer book.Close()
	if sheet, err = chooseSheet(book, s); err != nil {
		return nil, "", err
	}
	if s.header == 0 && s.first == 0 {
		s.header = markedHeader(book, sheet)
	}
	g, err := readSheet(book, sheet, s, excelize.TotalRows)
	if err != nil {
		return nil, sheet, err
	}
	t, err = assemble(g, s)
	return t, sheet, err
}

func damagedWorkbook(cause any) error {
	return fmt.Errorf("the workbook is damaged or cut short: %v", cause)
}

// checkArchive refuses an archive that is too large, no workbook, or damaged.
// excelize would read a damaged sheet up to the fault, and report nothing.
func checkArchive(packed string, limit int64) error {
	archive, err := zip.NewReader(strings.NewReader(packed), int64(len(packed)))
	if err != nil {
		return damagedWorkbook(err)
	}
	left, what := uint64(limit), "a zip archive but no xlsx workbook; unpack it and read the file inside"
	for _, part := range archive.File {
		if part.UncompressedSize64 > left { // archive/zip holds each part to its stated size.
			return tooLarge(limit)
		}
		left -= part.UncompressedSize64
		switch name := strings.ToLower(part.Name); {
		case strings.HasSuffix(name, "workbook.xml"):
			what = ""
		case what != "" && (name == "content.xml" || name == "xl/workbook.bin" || strings.HasSuffix(name, ".iwa")):
			what = "a spreadsheet in another format than xlsx; save it as .xlsx or CSV"
		}
	}
	if what != "" {
		return errors.New("it is " + what)
	}
	for _, part := range archive.File {
		if name := strings.ToLower(part.Name); strings.HasPrefix(name, "xl") && strings.HasSuffix(name, ".xml") {
			if err := checkPart(part); err != nil {
				return damagedWorkbook(fmt.Errorf("%s: %w", quote(part.Name), err))
			}
		}
	}
	return nil
}

func checkPart(part *zip.File) error {
	content, err := part.Open()
	if err != nil {
		return err
	}
	defer content.Close()
	decoder := xml.NewDecoder(content)
	decoder.CharsetReader = func(_ string, r io.Reader) (io.Reader, error) { return r, nil }
	for {
		if _, err := decoder.Token(); err == io.EOF {
			return nil
		} else if err != nil {
			return err
		}
	}
}

// chooseSheet returns the sheet that the user named, or the one visible sheet with a table of numbers.
func chooseSheet(book *excelize.File, s *settings) (string, error) {
	const peekRows = 100
	sheets := book.GetSheetList()
	if s.sheet != "" {
		for _, sheet := range sheets {
			if looseName(sheet) == looseName(s.sheet) {
				return sheet, nil
			}
		}
		return "", fmt.Errorf("no sheet is named %s; the sheets are %q", quote(s.sheet), sheets)
	}
	if len(sheets) == 1 {
		return sheets[0], nil
	}
	var best []string
	bestRank := 1
	for _, sheet := range sheets {
		if visible, _ := book.GetSheetVisible(sheet); !visible {
			continue
		}
		g, err := readSheet(book, sheet, &settings{maxSize: s.maxSize}, peekRows)
		if err != nil {
			return "", fmt.Errorf("sheet %s: %w; data.Sheet chooses another", quote(sheet), err)
		}
		rank := min(len(g.rows), 1) // 1 for text, 2 for one row with a number, 3 for more
		for _, row := range g.rows {
			if rank < 3 && g.hasNumber(row) {
				rank++
			}
		}
		if rank > bestRank {
			best, bestRank = nil, rank
		}
		if rank == bestRank {
			best = append(best, sheet)
		}
	}
	switch len(best) {
	case 0:
		return "", errEmpty
	case 1:
		return best[0], nil
	}
	return "", fmt.Errorf("several sheets hold data (%q); choose one, as in data.Sheet(%q)", best, best[0])
}

// markedHeader returns the header's row on a sheet that we wrote, or noHeader. For other sheets it returns 0.
func markedHeader(book *excelize.File, sheet string) int {
	for _, name := range book.GetDefinedName() {
		onSheet, rows, _ := strings.Cut(name.RefersTo, "!$")
		first, _, _ := strings.Cut(rows, ":")
		switch row, _ := strconv.Atoi(first); {
		case strings.Trim(onSheet, "'") != sheet:
		case name.Name == headerName && row > 0:
			return row
		case name.Name == noHeaderName && row == 1:
			return noHeader
		}
	}
	return 0
}

// readSheet reads up to limit rows. It goes through the sheet twice, since only
// the stored values have all their digits, and only the shown ones tell dates
// and truth values from numbers.
func readSheet(book *excelize.File, sheet string, s *settings, limit int) (*grid, error) {
	stored, err := book.Rows(sheet)
	if err != nil {
		return nil, damagedWorkbook(err)
	}
	defer stored.Close()
	shown, err := book.Rows(sheet)
	if err != nil {
		return nil, damagedWorkbook(err)
	}
	defer shown.Close()

	g := &grid{}
	var fields []field
	var cells int64
	for number := 1; len(g.rows) < limit && stored.Next() && shown.Next(); number++ {
		values, storedErr := stored.Columns(excelize.Options{RawCellValue: true})
		texts, shownErr := shown.Columns()
		if err := errors.Join(storedErr, shownErr); err != nil {
			return nil, damagedWorkbook(err)
		}
		// A far-off cell costs the file a few bytes, and us the whole row.
		if cells += int64(len(values)); cells > s.maxSize/32 {
			return nil, fmt.Errorf("row %d: the sheet spans more cells than the limit of %d; data.MaxSize raises the limit", number, s.maxSize/32)
		}
		fields = fields[:0]
		for j, value := range values {
			if j < len(texts) && texts[j] != value && showsNoNumber(texts[j]) {
				value = texts[j]
			}
			fields = append(fields, field{text: value})
		}
		if !s.keeps(number) || isBlank(fields) {
			continue
		}
		if err := g.addRow(number, fields); err != nil {
			return nil, err
		}
		if int64(g.text.Len()) > s.maxSize { // Many cells can share one long string.
			return nil, tooLarge(s.maxSize)
		}
	}
	if err := stored.Error(); err != nil {
		return nil, damagedWorkbook(err)
	}
	return g, nil
}

var datePattern = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`\d[-/]\d+[-/]\d|\d\.\d\d?\.\d|\d:\d\d|\d[年月]|\b(Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec)`)
})

// showsNoNumber reports whether a cell is shown as a date, a time or a truth value.
func showsNoNumber(shown string) bool {
	return shown == "TRUE" || shown == "FALSE" || !isNumber(shown) && datePattern().MatchString(shown)
}

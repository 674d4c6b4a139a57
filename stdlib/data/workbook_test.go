package data

import (
	"archive/zip"
	"io"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/xuri/excelize/v2"
)

// workbook returns an xlsx file with rows on its first sheet, from B2 on.
func workbook(t tester, edit func(*excelize.File), rows ...[]any) string {
	book := excelize.NewFile()
	defer book.Close()
	for i, row := range rows {
		must(t, book.SetSheetRow("Sheet1", "B"+strconv.Itoa(i+2), &row))
	}
	if edit != nil {
		edit(book)
	}
	content, err := book.WriteToBuffer()
	must(t, err)
	return content.String()
}

func TestWorkbookGivesStoredNumbersAndShownDates(t *testing.T) {
	day := time.Date(2024, 1, 31, 0, 0, 0, 0, time.UTC)
	content := workbook(t, func(book *excelize.File) {
		must(t, book.SetCellDefault("Sheet1", "C5", "0.33333333333333331"))
		for cells, format := range map[[2]string]int{{"B5", "B6"}: 14, {"C5", "C5"}: 9, {"C6", "C6"}: 3} {
			style, err := book.NewStyle(&excelize.Style{NumFmt: format})
			must(t, err)
			must(t, book.SetCellStyle("Sheet1", cells[0], cells[1], style))
		}
	}, []any{"Report"}, nil, []any{"day", "y", "ok", "typed"}, []any{day, nil, true, "1.234,5"}, []any{day, 1.234, false, 2.5})

	c, err := readString(content, tableShape)
	must(t, err)
	same(t, []string{"2024-01-31", "2024-01-31"}, textOf(t, c.table, "day"))
	same(t, []string{"TRUE", "FALSE"}, textOf(t, c.table, "ok"))
	for _, opts := range [][]Option{nil, {Decimal(',')}} {
		c, err = readString(content, matrixShape, opts...)
		must(t, err)
		same(t, [][]float64{{1.0 / 3, 1234.5}, {1.234, 2.5}}, rowsOf(c.matrix))
	}
}

func TestWorkbookCellsWithoutANumber(t *testing.T) {
	uncomputed := func(book *excelize.File) { must(t, book.SetCellFormula("Sheet1", "C4", "=1+1")) }
	for _, edit := range []func(*excelize.File){nil, uncomputed} {
		_, err := readString(workbook(t, edit, []any{"a", "b"}, []any{1, 2}, []any{3}), matrixShape)
		wantError(t, err, `sheet "Sheet1": row 4, column 3 ("b"): the value is missing`)
	}
	_, err := readString(workbook(t, nil, []any{"a"}, []any{1.234}, []any{"2,5"}), vectorShape)
	wantError(t, err, "row 3, column 2", "thousands point")
}

func TestSheetChoice(t *testing.T) {
	second := func(visible bool) func(*excelize.File) {
		return func(book *excelize.File) {
			_, err := book.NewSheet("Run 2")
			must(t, err)
			must(t, book.SetSheetCol("Run 2", "A1", &[]any{"y", 3, 4}))
			must(t, book.SetSheetVisible("Run 2", visible))
		}
	}
	vector := func(content string, opts ...Option) []float64 {
		c, err := readString(content, vectorShape, opts...)
		must(t, err)
		return c.vector
	}
	same(t, []float64{3, 4}, vector(workbook(t, second(true), []any{"Notes"}, []any{"version", 2})))
	same(t, []float64{1, 2}, vector(workbook(t, second(false), []any{1}, []any{2})))
	both := workbook(t, second(true), []any{1}, []any{2})
	same(t, []float64{3, 4}, vector(both, Sheet("run 2")))
	_, err := readString(both, vectorShape)
	wantError(t, err, `"Sheet1" "Run 2"`, "data.Sheet")
	_, err = readString(both, vectorShape, Sheet("Run 3"))
	wantError(t, err, `no sheet is named "Run 3"`, `"Run 2"`)
}

// repacked returns an archive with the names and the content of its parts changed.
func repacked(t tester, content string, change func(name, part string) (string, string)) string {
	archive, err := zip.NewReader(strings.NewReader(content), int64(len(content)))
	must(t, err)
	var out strings.Builder
	w := zip.NewWriter(&out)
	for _, part := range archive.File {
		r, err := part.Open()
		must(t, err)
		old, err := io.ReadAll(r)
		must(t, err)
		name, text := change(part.Name, string(old))
		dst, err := w.Create(name)
		must(t, err)
		_, err = io.WriteString(dst, text)
		must(t, err)
	}
	must(t, w.Close())
	return out.String()
}

func TestDamagedWorkbookIsNotReadInPart(t *testing.T) {
	content := workbook(t, nil, []any{1}, []any{2}, []any{3})
	cutSheet := repacked(t, content, func(name, part string) (string, string) {
		before, _, _ := strings.Cut(part, `<row r="4"`)
		return name, before
	})
	for _, damaged := range []string{cutSheet, content[:len(content)/2]} {
		_, err := readString(damaged, vectorShape)
		wantError(t, err, "damaged or cut short")
	}
	_, err := readString(repacked(t, content, func(name, part string) (string, string) { return name + ".csv", part }), vectorShape)
	wantError(t, err, "zip archive but no xlsx")
}

func TestSheetOfFarOffCellsIsRefused(t *testing.T) {
	content := workbook(t, func(book *excelize.File) {
		for row := 1; row <= 4; row++ {
			must(t, book.SetCellValue("Sheet1", "XFD"+strconv.Itoa(row), 1))
		}
	})
	_, err := readString(content, tableShape, MaxSize(1<<20))
	wantError(t, err, "spans more cells than the limit")
}

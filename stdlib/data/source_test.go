package data

import (
	"path/filepath"
	"strings"
	"testing"
)

func TestFilesThatCannotBeRead(t *testing.T) {
	packed := gzipped(t, strings.Repeat("1.5,2\n", 100))
	packedMarket := gzipped(t, marketFile(100))
	for _, c := range [][2]string{
		{"", "holds no data"},
		{" \n,,\n", "holds no data"},
		{"a,b\n", "no rows of numbers"},
		{"a,b\nc,d\n", "no column holds numbers: row 2, column 1"},
		{packed[:len(packed)-10], "cut short"},
		{packed[:len(packed)-8] + "\x00\x00\x00\x00" + packed[len(packed)-4:], "damaged"},
		{packedMarket[:len(packedMarket)/2], "cut short"},
		{packedMarket[:len(packedMarket)-4], "cut short"},
		{"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", ".xls"},
		{"\n<!DOCTYPE html><html>", "web page"},
		{"version https://git-lfs.github.com/spec/v1\nsize 12\n", "git lfs pull"},
		{gzipped(t, strings.Repeat("\x00", 257)+"ustar\x0000"), "tar archive"},
		{"\x01\x02\x03\x04\x05\x06\x07", "binary"},
	} {
		_, err := readString(c[0], matrixShape)
		wantError(t, err, "file: ", c[1])
	}
	_, err := ReadTable("absent.csv")
	wantError(t, err, "absent.csv", "looked in")
	_, err = ReadTable(t.TempDir())
	wantError(t, err, "folder")
}

func TestSizeLimit(t *testing.T) {
	const limit = 1 << 20
	member := gzipped(t, strings.Repeat("1\n", limit/4))
	book := filepath.Join(t.TempDir(), "big.xlsx")
	texts := make([]string, 100)
	for i := range texts {
		texts[i] = strings.Repeat("a", 30_000+i)
	}
	table, err := NewTable([]string{"a"}, texts)
	must(t, err)
	must(t, WriteTable(book, table))
	for name, content := range map[string]string{
		"plain":                 strings.Repeat("1\n", limit),
		"gzip":                  gzipped(t, strings.Repeat("1\n", 4*limit)),
		"gzip of small members": strings.Repeat(member, 64),
		"workbook":              contentOf(t, book),
	} {
		var err error
		bytes := allocated(func() { _, err = readString(content, matrixShape, MaxSize(limit)) })
		wantError(t, err, "limit of 1048576 bytes", "data.MaxSize")
		if bytes > limit/2 {
			t.Errorf("%s: refused only after allocating %d bytes", name, bytes)
		}
	}
	c, err := readString(member+member, vectorShape, MaxSize(limit))
	must(t, err)
	same(t, limit/2, len(c.vector))
}

func TestOneLongRowDoesNotMakeAHugeTable(t *testing.T) {
	text := strings.Repeat("1,2\n", 20_000) + strings.Repeat("1,", 20_000) + "\n"
	_, err := readString(text, matrixShape, Missing(0))
	wantError(t, err, "more cells than the limit")
}

func BenchmarkReadCSV(b *testing.B) {
	text := "a,b,c,d\n" + strings.Repeat("0.123456789,-12345.678,1.5e-7,42\n", 250_000)
	b.SetBytes(int64(len(text)))
	b.ReportAllocs()
	for b.Loop() {
		_, err := readString(text, matrixShape)
		must(b, err)
	}
}

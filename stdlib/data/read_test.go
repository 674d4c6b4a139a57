package data

import (
	"math"
	"strings"
	"testing"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/simplifiedchinese"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

const cleanCSV = "name,t,y\nCafé,0.5,1234.5\nB,2,-3\n"

func TestFormsReadLikeTheCleanFile(t *testing.T) {
	replaced := func(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(cleanCSV) }
	for name, content := range map[string]string{
		"clean":               cleanCSV,
		"byte-order mark":     byteOrderMark + cleanCSV,
		"UTF-16 LE":           encoded(t, unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), cleanCSV),
		"UTF-16 BE":           encoded(t, unicode.UTF16(unicode.BigEndian, unicode.UseBOM), cleanCSV),
		"UTF-16 LE, unmarked": encoded(t, unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), cleanCSV),
		"UTF-16 BE, unmarked": encoded(t, unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), cleanCSV),
		"UTF-32":              encoded(t, utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), cleanCSV),
		"Windows-1252":        encoded(t, charmap.Windows1252, cleanCSV),
		"gzip":                gzipped(t, cleanCSV),
		"gzip in two members": gzipped(t, cleanCSV[:12]) + gzipped(t, cleanCSV[12:]),
		"CR LF":               replaced("\n", "\r\n"),
		"CR":                  replaced("\n", "\r"),
		"CR CR LF":            replaced("\n", "\r\r\n"),
		"no last line end":    strings.TrimSpace(cleanCSV),
		"DOS end of file":     cleanCSV + "\x1a",
		"tabs":                replaced(",", "\t"),
		"spaces":              replaced(",", "   ", "\n", " \n "),
		"tabs to align":       "name\tt\t\ty\nCafé\t\t0.5\t1234.5\nB\t2\t-3\n",
		"semicolons":          replaced(",", ";"),
		"decimal commas":      replaced(",", ";", ".", ","),
		"commas among tabs":   replaced(",", "\t", ".", ","),
		"commas among spaces": replaced(",", " ", ".", ","),
		"commas in quotes":    replaced("0.5", `"0,5"`, "1234.5", `"1234,5"`),
		"thousands commas":    replaced("1234.5", `"1,234.5"`),
		"thousands points":    replaced(",", ";", "1234.5", "1.234,5", ".", ","),
		"thousands spaces":    replaced(",", ";", "1234.5", "1 234,5", ".", ","),
		"narrow spaces":       replaced(",", ";", "1234.5", "1\u202f234,5", ".", ","),
		"Swiss thousands":     replaced("1234.5", "1'234.5"),
		"typography":          replaced("-3", "−3", "0.5", "０．５"),
		"exponents":           replaced("0.5", "5E-1", "1234.5", "1.2345D+03"),
		"sep line":            "sep=:\r\n" + replaced(",", ":"),
		"quoted sep line":     "\"sep=;\"\n" + replaced(",", ";"),
		"title":               "Trial 7\n" + cleanCSV,
		"padded title":        "Trial 7,,\n,,\n" + cleanCSV,
		"title with a comma":  "Trial 7, 2 May\n" + replaced(",", ";", ".", ","),
		"title of words":      "Results of trial 7 in May\n\n" + replaced(",", " "),
		"title as wide":       "Results of trial\n" + replaced(",", " "),
		"notes":               "Operator:,Kim\nSamples:,2\nYear,2024\n" + cleanCSV,
		"group names":         "Sample,Values,\n" + cleanCSV,
		"units":               replaced("y\n", "y\n,s,[mm]\n"),
		"comments":            "# it's \"raw\n" + replaced("B,", "% more\n#note\nB,"),
		"numpy header":        "# " + replaced(",", " "),
		"hash before header":  "#" + cleanCSV,
		"empty rows":          "\n\n" + replaced("\n", "\n\n  \n,,\n"),
		"empty edge columns":  "," + replaced("\n", ",\n,"),
		"all in quotes":       `"name","t","y"` + "\n" + `"Café","0.5","1234.5"` + "\n" + `"B","2","-3"`,
		"stray spaces":        replaced(",", " , ", "name", "\u00a0NAME", "y", "Y "),
		"Markdown":            "```\n| name | t | y |\n|---|---:|---|\n| Café | 0.5 | 1234.5 |\n| B | 2 | -3 |\n```\n",
		"pandas index":        ",name,t,y\n0,Café,0.5,1234.5\n1,B,2,-3\n",
		"R row names":         "\"name\" \"t\" \"y\"\n\"1\" \"Café\" 0.5 1234.5\n\"2\" \"B\" 2 -3\n",
		"optional last text":  "name,t,y,note\nCafé,0.5,1234.5,\"a, \"\"b\"\"\nc\"\nB,2,-3\n",
		"dates":               "day;name;t;y\n31.01.2024;Café;0,5;1234,5\n2024-02-01 10:00;B;2;-3\n",
	} {
		t.Run(name, func(t *testing.T) {
			path := fileWith(t, "data.csv", content)
			table, err := ReadTable(path)
			must(t, err)
			same(t, []string{"Café", "B"}, textOf(t, table, "name"))
			same(t, []float64{0.5, 2}, columnOf(t, table, "t"))
			same(t, []float64{1234.5, -3}, columnOf(t, table, " y"))
			m, err := ReadMatrix(path)
			must(t, err)
			same(t, [][]float64{{0.5, 1234.5}, {2, -3}}, rowsOf(m))
			v, err := ReadVector(path, Columns("Y"))
			must(t, err)
			same(t, []float64{1234.5, -3}, v)
		})
	}
}

func TestReadMatrix(t *testing.T) {
	for content, want := range map[string][][]float64{
		"1,2\n3,4\n":                    {{1, 2}, {3, 4}},
		"7":                             {{7}},
		"100,200,300\n400,500,600\n":    {{100, 200, 300}, {400, 500, 600}},
		"100 200\n300 400\n":            {{100, 200}, {300, 400}},
		"1, 2\n3, 4\n":                  {{1, 2}, {3, 4}},
		"1,5;2\n3;4,5\n":                {{1.5, 2}, {3, 4.5}},
		"1,5 2,5\n3,5 4,5\n":            {{1.5, 2.5}, {3.5, 4.5}},
		"1.234\t2.345\n":                {{1.234, 2.345}},
		"0,1,2\n3,4,5\n":                {{0, 1, 2}, {3, 4, 5}},
		"Title\n1.5,2\n3,4\n":           {{1.5, 2}, {3, 4}},
		"Title,\n,\n1.5,2\n3,4\n":       {{1.5, 2}, {3, 4}},
		"My first matrix\n1.5 2\n3 4\n": {{1.5, 2}, {3, 4}},
		"a,1,2\nb,3,4\n":                {{1, 2}, {3, 4}},
		"Run 1,2.5\nRun 2,3\n":          {{2.5}, {3}},
		"tags,y\na1;b2,3\nc3;d4,5\n":    {{3}, {5}},
		"land,2020,2021\nA,1,2\n":       {{1, 2}},
		",y\n0,5\n1,7\n":                {{5}, {7}},
		"\"\",\"n\",\"y\"\n\"1\",\"a\",5\n\"2\",\"b\",7\n": {{5}, {7}},
		"Results, May\nname,y\nA,2\nB,4\n":                 {{2}, {4}},
		"Fall data\nt h\n1 2\n":                            {{1, 2}},
		",0,1\n0,5,6\n1,7,8\n":                             {{5, 6}, {7, 8}},
		"\"1,5\",\"2,5\"\n3,4\n":                           {{1.5, 2.5}, {3, 4}},
		"a;b\n1.234;0,5\n":                                 {{1234, 0.5}},
		"a,b\n\"1,234\",0.5\n":                             {{1234, 0.5}},
		"a;b\n1,234;1\n1,5;2\n":                            {{1.234, 1}, {1.5, 2}},
		"a,b\n\"12,34,567\",-inf\n":                        {{1234567, math.Inf(-1)}},
		"time (s) speed (m/s)\n1 2\n3 4\n":                 {{1, 2}, {3, 4}},
		"wall time top speed\n1 2\n3 4\n":                  {{1, 2}, {3, 4}},
		"k,y\nsum,1\nmax,2\nsum,3\n":                       {{1}, {2}, {3}},
		"id,y\n#1,1\n#ff0000,2\n%rate,3\n":                 {{1}, {2}, {3}},
		"name,y\n5\" nail,1\n\"Big\" Al,2\n":               {{1}, {2}},
	} {
		t.Run(content, func(t *testing.T) {
			c, err := readString(content, matrixShape)
			must(t, err)
			same(t, want, rowsOf(c.matrix))
		})
	}
}

func TestReadVector(t *testing.T) {
	for content, want := range map[string][]float64{
		"1.5\n2\n":                  {1.5, 2},
		"1,2,3":                     {1, 2, 3},
		"1,2":                       {1, 2},
		"1.5 2":                     {1.5, 2},
		"y\n1,5\n2,5\n":             {1.5, 2.5},
		"1,5\n2\n-3,25\n":           {1.5, 2, -3.25},
		"y\n1.234,5\n2,5\n":         {1234.5, 2.5},
		"y\n1 234,5\n2\n":           {1234.5, 2},
		"\"1,234.5\"\n2\n3\n":       {1234.5, 2, 3},
		"Sample 1\n1\n2\n":          {1, 2},
		"Heat, in K\n1\n2\n":        {1, 2},
		"My results\ny\n1\n2\n":     {1, 2},
		"Results\n\ny\n1\n2\n":      {1, 2},
		"name,y\nAnn Lee,1\nBo,2":   {1, 2},
		"1.5,\n2.5,\n":              {1.5, 2.5},
		"Results\n\n1,5\n2,25\n3\n": {1.5, 2.25, 3},
	} {
		t.Run(content, func(t *testing.T) {
			c, err := readString(content, vectorShape)
			must(t, err)
			same(t, want, c.vector)
		})
	}
}

// Each message must give the place and an option, and that option must work.
func TestDoubtsNameTheOptionThatSettlesThem(t *testing.T) {
	nan := math.NaN()
	cyrillic := encoded(t, charmap.Windows1251, "Время,y\n1,2\n")
	chinese := encoded(t, simplifiedchinese.GBK, "时间长度,y\n1,2\n")
	for _, c := range []struct {
		content, place, advice string
		option                 Option
		want                   [][]float64
	}{
		{"a;b\n1;1,234\n", `row 2, column 2 ("b")`, "data.Decimal(',')", Decimal(','), [][]float64{{1, 1.234}}},
		{"a;b\n1;1.234\n", "row 2, column 2", "data.Decimal(',') to read it as 1234", Decimal(','), [][]float64{{1, 1234}}},
		{"a,b\n1,\"1,234\"\n", "row 2, column 2", "data.Decimal('.')", Decimal('.'), [][]float64{{1, 1234}}},
		{"a\tb\n1\t12.500\n2\t980\n", "row 2, column 2", "data.Decimal(',')", Decimal(','), [][]float64{{1, 12500}, {2, 980}}},
		{"1,05\n2,50\n", "row 1, column 1", "data.Decimal(',')", Decimal(','), [][]float64{{1.05}, {2.5}}},
		{"Counts\n1,2\n3,4\n", "row 2, column 1", "data.Separator(',')", Separator(','), [][]float64{{1, 2}, {3, 4}}},
		{"a,b\n1,\n2,3\n", "row 2, column 2", "data.Missing(math.NaN())", Missing(nan), [][]float64{{1, nan}, {2, 3}}},
		{"a,b\n1,2\n3\n4,5\n", "row 3, column 2", "data.Missing(math.NaN())", Missing(nan), [][]float64{{1, 2}, {3, nan}, {4, 5}}},
		{"a,b\r\n\r\n1,NaN\r\n2,3\r\n", "row 3, column 2", "data.SkipRows(3)", SkipRows(3), [][]float64{{2, 3}}},
		{"a,b\n#N/A,1\n###,2\n2,3\n", "row 2, column 1", "data.Missing", Missing(9), [][]float64{{9, 1}, {9, 2}, {2, 3}}},
		{"1,,2\n3,,4\n", "row 1, column 2", "data.Columns", Columns("3", "1"), [][]float64{{2, 1}, {4, 3}}},
		{"a,b\n1,2\n3,oops\n", "row 3, column 2", `data.Missing(math.NaN(), "oops")`, Missing(nan, "oops"), [][]float64{{1, 2}, {3, nan}}},
		{"n,y\nA,oops\nB,2\n", "row 2, column 2", "data.SkipRows(2)", SkipRows(2), [][]float64{{2}}},
		{"y\noops\n2\n", "row 2, column 1", "data.SkipRows(2)", SkipRows(2), [][]float64{{2}}},
		{"a,b\nbad,bad\n1,2\n", "row 2, column 1", "data.SkipRows(2)", SkipRows(2), [][]float64{{1, 2}}},
		{"Results\ny\n2\n", "row 2, column 1", "data.Header(2)", Header(2), [][]float64{{2}}},
		{"New York 1 2\nOslo 3 4\nRome 5 6\n", "row 1, column", "data.SkipRows(1)", SkipRows(1), [][]float64{{3, 4}, {5, 6}}},
		{"x,y\nabc,def\n2,3\n", "row 2, column 1", "data.SkipRows(2)", SkipRows(2), [][]float64{{2, 3}}},
		{"about 1.5\n2\n", "row 1, column 1", "data.Header(1)", Header(1), [][]float64{{2}}},
		{"a,b\n1,12%\n2,15%\n", "row 2, column 2", "data.Columns", Columns("a"), [][]float64{{1}, {2}}},
		{"a,b\n1,$5\n2,$6\n", "row 2, column 2", "data.Columns", Columns("a"), [][]float64{{1}, {2}}},
		{"a,b\n1,1e999\n2,3\n", "row 2, column 2", "too large", SkipRows(2), [][]float64{{2, 3}}},
		{"a;b\n1;1.5\n2;2,5\n", "row 3, column 2", "data.SkipRows", SkipRows(3), [][]float64{{1, 1.5}}},
		{"a,b\n1,2\n3,4,5\n6,7\n", "row 3, column 3", "data.SkipRows(3)", SkipRows(3), [][]float64{{1, 2}, {6, 7}}},
		{"1 2 3\n4 5\n6 7 8\n", "row 2, column 3", "data.SkipRows(2)", SkipRows(2), [][]float64{{1, 2, 3}, {6, 7, 8}}},
		{"a,b\n1,2\nSource: us\n", "row 3, column 2", "data.SkipRows(3)", SkipRows(3), [][]float64{{1, 2}}},
		{"n,y\nA,1\n\"B,2\nC,3\n", "row 3, column 1", "data.SkipRows(3)", SkipRows(3), [][]float64{{1}, {3}}},
		{"n,y\nA,1\nB,2\nTotal,3\n", "row 4, column 1", "data.SkipRows(4)", SkipRows(4), [][]float64{{1}, {2}}},
		{"n,y\nA,1\nB,2\nTotal,3\n", "row 4, column 1", "data.Rows(1, 4)", Rows(1, 4), [][]float64{{1}, {2}, {3}}},
		{"x,10,20\n1,2,3\n", "row 1, column 1", "data.Header(1)", Header(1), [][]float64{{1, 2, 3}}},
		{"0,1,2\n0.5,2,3\n", "row 1, column 1", "data.NoHeader()", NoHeader(), [][]float64{{0, 1, 2}, {0.5, 2, 3}}},
		{"2020,2021\n5,6\n", "row 1, column 1", "data.Header(1)", Header(1), [][]float64{{5, 6}}},
		{"Samples,3\nn,y\nA,1\nB,2\n", "row 2, column 2", "data.Header(2)", Header(2), [][]float64{{1}, {2}}},
		{"Trial 7\na 1.5\nb 2\n", "row 1, column 2", "data.SkipRows(1)", SkipRows(1), [][]float64{{1.5}, {2}}},
		{"Probe 7\n\na 1.5\nb 2.5\n", "row 1, column 2", "data.NoHeader()", NoHeader(), [][]float64{{7}, {1.5}, {2.5}}},
		{"2024\n\n1.5\n2.5\n", "row 1, column 1", "data.SkipRows(1)", SkipRows(1), [][]float64{{1.5}, {2.5}}},
		{cyrillic, "row 1", `data.Encoding("windows-1251")`, Encoding("windows-1251"), [][]float64{{1, 2}}},
		{chinese, "row 1", `data.Encoding("gbk")`, Encoding("gbk"), [][]float64{{1, 2}}},
	} {
		t.Run(c.content, func(t *testing.T) {
			_, err := readString(c.content, matrixShape)
			wantError(t, err, c.place, c.advice)
			got, err := readString(c.content, matrixShape, c.option)
			must(t, err)
			same(t, c.want, rowsOf(got.matrix))
		})
	}
}

func TestVectorDoubts(t *testing.T) {
	_, err := readString("1,5\n2,5\n", vectorShape)
	wantError(t, err, "row 1, column 1", "data.Decimal(',')")
	c, err := readString("1,5\n2,5\n", vectorShape, Decimal(','))
	must(t, err)
	same(t, []float64{1.5, 2.5}, c.vector)
	c, err = readString("1,5\n2,6\n", vectorShape, Columns("2"))
	must(t, err)
	same(t, []float64{5, 6}, c.vector)

	_, err = readString("t,y\n1,2\n3,4\n", vectorShape)
	wantError(t, err, `"t", "y"`, `data.Columns("y")`)
}

func TestNumbersThatGoReadsButPeopleDoNotMean(t *testing.T) {
	for _, text := range []string{"0x10", "1_000", "1e", "1.2.3", "1,23,4", "12 34", "3D2", "--1", ".", "1e5.5", "0,123,456", "1,2345.6"} {
		if isNumber(text) {
			t.Errorf("%q is read as a number", text)
		}
	}
}

func TestBadOptions(t *testing.T) {
	for want, option := range map[string]Option{
		"data.Separator('5')": Separator('5'), "data.Decimal(';')": Decimal(';'), "unknown encoding": Encoding("klingon"),
		"data.Header(0)": Header(0), "data.Rows(3, 2)": Rows(3, 2), "data.SkipRows(0)": SkipRows(0), "data.Columns()": Columns(),
		"data.MaxSize(0)": MaxSize(0), "no workbook": Sheet("a"), "hold no data": Rows(9, 0), `no column is named "z"`: Columns("z"),
	} {
		_, err := readString(cleanCSV, tableShape, option)
		wantError(t, err, want)
	}
}

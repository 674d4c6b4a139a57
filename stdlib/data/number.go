package data

import (
	"errors"
	"math"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// marks is a set of decimal marks.
type marks uint8

const (
	point marks = 1 << iota
	comma
	bothMarks = point | comma
)

func marksOf(mark byte) marks {
	switch mark {
	case '.':
		return point
	case ',':
		return comma
	}
	return 0
}

var (
	errNoNumber   = errors.New("is not a number")
	errOutOfRange = errors.New("is too large for a float64")
)

// trim drops the spaces and invisible characters around a cell's text.
func trim(text string) string {
	if n := len(text); n == 0 || '!' <= text[0] && text[0] <= '~' && '!' <= text[n-1] && text[n-1] <= '~' {
		return text
	}
	return strings.TrimFunc(text, func(r rune) bool {
		return unicode.IsSpace(r) || r == 0 || r == '\u200b' || r == '\ufeff' || r == '\u200e' || r == '\u200f'
	})
}

// plainShape reports whether text is a number as programs write it, such as
// -1.5e3, and returns the position of its point, or -1.
func plainShape(text string) (pointAt int, ok bool) {
	i, digits, pointAt := 0, 0, -1
	if text != "" && (text[0] == '-' || text[0] == '+') {
		i++
	}
	for ; i < len(text); i++ {
		if c := text[i]; isDigit(c) {
			digits++
		} else if c == '.' && pointAt < 0 {
			pointAt = i
		} else {
			break
		}
	}
	if digits == 0 || i == len(text) {
		return pointAt, digits > 0
	}
	return pointAt, text[i]|0x20 == 'e' && allDigits(unsigned(text[i+1:]))
}

func isDigit(c byte) bool { return '0' <= c && c <= '9' }

func allDigits(text string) bool {
	for i := range len(text) {
		if !isDigit(text[i]) {
			return false
		}
	}
	return text != ""
}

func unsigned(text string) string {
	if text != "" && (text[0] == '-' || text[0] == '+') {
		return text[1:]
	}
	return text
}

// readableWith returns the decimal marks with which text is a number, and
// whether its value depends on the choice, as that of 1,234 does.
func readableWith(text string) (with marks, ambiguous bool) {
	if pointAt, ok := plainShape(text); ok {
		if pointAt < 0 {
			return bothMarks, false
		}
		if len(text)-pointAt == 4 && isGrouped(unsigned(text), '.') {
			return bothMarks, true
		}
		return point, false
	}
	if _, ok := toPlain(text, point); ok {
		with |= point
	}
	if _, ok := toPlain(text, comma); ok {
		with |= comma
	}
	return with, with == bothMarks && strings.ContainsAny(text, ".,．，")
}

func isNumber(text string) bool {
	with, _ := readableWith(text)
	return with != 0
}

// parseNumber reads text with the given decimal mark.
func parseNumber(text string, mark marks) (float64, error) {
	plain, ok := toPlain(text, mark)
	if !ok {
		return 0, errNoNumber
	}
	value, err := strconv.ParseFloat(plain, 64)
	if err != nil {
		return 0, errOutOfRange
	}
	return value, nil
}

// toPlain rewrites a number as people type it in the form that strconv reads.
func toPlain(text string, mark marks) (string, bool) {
	if pointAt, ok := plainShape(text); ok && (pointAt < 0 || mark == point) {
		return text, true
	}
	if text == "" || text[0] < utf8.RuneSelf && !strings.ContainsRune("0123456789+-.,iI", rune(text[0])) {
		return "", false
	}
	text = strings.Map(plainRune, text)
	body := unsigned(text)
	sign := text[:len(text)-len(body)]
	if strings.EqualFold(body, "inf") || strings.EqualFold(body, "infinity") || body == "∞" {
		return sign + "Inf", true
	}
	exponent := ""
	if at := strings.IndexAny(body, "eEdD"); at >= 0 { // Fortran writes 1.5D+03.
		if body[at]|0x20 == 'd' && !strings.ContainsAny(body, ".,+-") {
			return "", false // 3D2 is a label.
		}
		body, exponent = body[:at], "e"+body[at+1:]
	}
	decimal, thousands := ".", byte(',')
	if mark == comma {
		decimal, thousands = ",", '.'
	}
	whole, fraction, hasMark := strings.Cut(body, decimal)
	if whole != "" && !allDigits(whole) {
		at := strings.IndexAny(whole, " '"+string(thousands))
		if at < 0 || exponent != "" || !isGrouped(whole, whole[at]) {
			return "", false
		}
		whole = strings.ReplaceAll(whole, whole[at:at+1], "")
	}
	if mark == comma && hasMark && (whole == "" || fraction == "") {
		return "", false // "1," is a field with its separator.
	}
	if hasMark {
		whole += "."
	}
	plain := sign + whole + fraction + exponent
	_, ok := plainShape(plain)
	return plain, ok && (fraction == "" || allDigits(fraction))
}

// plainRune maps typographic and full-width characters to ASCII.
func plainRune(r rune) rune {
	switch {
	case r < utf8.RuneSelf:
		return r
	case r == '−' || r == '–':
		return '-'
	case r == '’':
		return '\''
	case unicode.Is(unicode.Zs, r):
		return ' '
	case '！' <= r && r <= '～':
		return r - '！' + '!'
	}
	return r
}

// isGrouped reports whether digits are set in thousands by sep: 1,234,567, or 12,34,567 as in India.
func isGrouped(digits string, sep byte) bool {
	first, rest, found := strings.Cut(digits, string(sep))
	if !found || len(first) > 3 || !allDigits(first) || first[0] == '0' {
		return false
	}
	size := 3
	if sep == ',' && len(first) < 3 && strings.IndexByte(rest, sep) == 2 {
		size = 2
	}
	for len(rest) > size+1 && rest[size] == sep && allDigits(rest[:size]) {
		rest = rest[size+1:]
	}
	return len(rest) == 3 && allDigits(rest)
}

// isMissing reports whether text is a usual way to say that there is no value.
func isMissing(text string) bool {
	if text == "" || text[0] == '#' && len(text) > 2 && strings.Trim(text, "#") == "" {
		return true
	}
	if len(text) > 12 || isDigit(text[len(text)-1]) {
		return false
	}
	switch strings.ToLower(text) {
	case "nan", "-nan", "+nan", "na", "n/a", "n.a.", "<na>", "null", "none", "nil", "missing", "n.d.",
		"?", ".", "..", "...", "-", "--", "–", "—", "#n/a", "#nv", `\n`:
		return true
	}
	// Spreadsheet errors in any language: #DIV/0!, #NAME?, #WERT!
	return len(text) > 3 && text[0] == '#' && strings.ContainsAny(text[len(text)-1:], "!?")
}

// isDecorated reports whether text is a number with something attached: 12%,
// $5, (3.5), <0.1, 4 kg. It is not read, but it is no label either.
func isDecorated(text string) bool {
	text = strings.TrimFunc(text, func(r rune) bool {
		return unicode.Is(unicode.Sc, r) || unicode.IsSpace(r) || strings.ContainsRune("()[]<>≤≥~≈±%*'=+-−", r)
	})
	return isNumber(strings.TrimRightFunc(text, func(r rune) bool {
		return unicode.IsLetter(r) || unicode.IsSpace(r) || strings.ContainsRune("/°²³℃", r)
	}))
}

// appendNumber writes the shortest text that reads back as value.
func appendNumber(dst []byte, value float64) []byte {
	if math.IsInf(value, 1) {
		return append(dst, "Inf"...)
	}
	if size := math.Abs(value); size >= 1e-4 && size < 1e15 {
		return strconv.AppendFloat(dst, value, 'f', -1, 64)
	}
	return strconv.AppendFloat(dst, value, 'g', -1, 64)
}

func formatNumber(value float64) string {
	var buf [32]byte
	return string(appendNumber(buf[:0], value))
}

// quote shows a user's text in a message, abbreviated.
func quote(text string) string {
	return strconv.Quote(abbreviate(text, 40))
}

func abbreviate(text string, limit int) string {
	count := 0
	for i := range text {
		if count++; count > limit {
			return text[:i] + "…"
		}
	}
	return text
}

package data

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	utf16 "golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/transform"
)

const byteOrderMark = "\xef\xbb\xbf"

// decode makes the source yield UTF-8 if its encoding is marked, stated or
// evident. Windows-1252 shows only later in a file, and is left to [repairText].
func (s *source) decode(stated encoding.Encoding) {
	if enc := s.detectEncoding(stated); enc != nil {
		s.Reader, s.size = bufio.NewReaderSize(transform.NewReader(s.Reader, enc.NewDecoder()), 1<<16), -1
	}
	for s.startsWith(byteOrderMark) {
		_, _ = s.Discard(len(byteOrderMark)) // The bytes are in the buffer.
	}
}

func (s *source) detectEncoding(stated encoding.Encoding) encoding.Encoding {
	switch {
	case s.startsWith("\xff\xfe\x00\x00"), s.startsWith("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	case s.startsWith("\xff\xfe"), s.startsWith("\xfe\xff"):
		return utf16.UTF16(utf16.LittleEndian, utf16.UseBOM)
	case s.startsWith(byteOrderMark):
		return nil
	case stated != nil:
		return stated
	}
	// Unmarked UTF-16 has a zero in every digit and separator, always on the same side.
	head, _ := s.Peek(headSize)
	var zeros [2]int
	for i, b := range head {
		if b == 0 {
			zeros[i%2]++
		}
	}
	switch {
	case zeros[1] > len(head)/4 && zeros[0] <= zeros[1]/8:
		return utf16.UTF16(utf16.LittleEndian, utf16.IgnoreBOM)
	case zeros[0] > len(head)/4 && zeros[1] <= zeros[0]/8:
		return utf16.UTF16(utf16.BigEndian, utf16.IgnoreBOM)
	}
	return nil
}

// checkText refuses binary content. A few control characters, as padded exports leave, pass.
func checkText(head []byte) error {
	controls := 0
	for _, b := range bytes.TrimRight(head, "\x1a") {
		if b < ' ' && !unicode.IsSpace(rune(b)) {
			controls++
		}
	}
	if controls > 4 && controls > len(head)/16 {
		return errors.New("it is a binary file, and neither text nor an xlsx workbook")
	}
	return nil
}

// repairText reads each byte that is not UTF-8 as Windows-1252. Western words
// never have a long run of such letters, so a run shows another code page.
func repairText(text string) (string, error) {
	const longestRun = 3
	if utf8.ValidString(text) {
		return text, nil
	}
	var repaired strings.Builder
	repaired.Grow(len(text) + len(text)/8)
	run, legacy := 0, false
	for i := 0; i < len(text); {
		r, size := utf8.DecodeRuneInString(text[i:])
		if r == utf8.RuneError && size == 1 {
			r, legacy = charmap.Windows1252.DecodeByte(text[i]), true
		}
		if r < utf8.RuneSelf {
			run, legacy = 0, false
		} else if r < '–' && !unicode.IsSpace(r) || r > '™' { // Quotes, dashes and € do come in runs.
			run++
		}
		if legacy && run > longestRun || r == utf8.RuneError && size == 1 {
			return "", fmt.Errorf(`row %d: the text is not in UTF-8, UTF-16 or Windows-1252; name its encoding, as in data.Encoding("windows-1251") or data.Encoding("gbk")`,
				1+countLineEnds(text[:i]))
		}
		repaired.WriteRune(r)
		i += size
	}
	return repaired.String(), nil
}

func countLineEnds(text string) int {
	return strings.Count(text, "\n") + strings.Count(text, "\r") - strings.Count(text, "\r\n")
}

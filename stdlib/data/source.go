package data

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
)

// headSize is how much of a file is looked at to tell its format.
const headSize = 8 << 10

// A source is the content of a file, unpacked and held to the size limit.
type source struct {
	*bufio.Reader
	size int64 // bytes, or -1 if that is not known beforehand
}

// newSource reads content, unpacking it if it is gzipped. The size is -1 for a pipe.
func newSource(content io.Reader, size, limit int64) (*source, error) {
	if size > limit {
		return nil, tooLarge(limit)
	}
	src := &source{bufio.NewReaderSize(&limitedReader{content, limit, limit}, 1<<16), size}
	if !src.startsWith("\x1f\x8b") {
		return src, nil
	}
	if at, ok := content.(io.ReaderAt); ok && size > 0 {
		if err := checkUnpackedSize(io.NewSectionReader(at, 0, size), limit); err != nil {
			return nil, err
		}
	}
	unpacked, err := unpack(src, limit)
	if err != nil {
		return nil, err
	}
	return &source{bufio.NewReaderSize(unpacked, 1<<16), -1}, nil
}

func (s *source) startsWith(magic string) bool {
	head, _ := s.Peek(len(magic)) // An error comes again with the first read.
	return string(head) == magic
}

// readAll returns what is left of the content.
func (s *source) readAll() (string, error) {
	var all strings.Builder
	all.Grow(int(max(s.size, 0)))
	_, err := io.Copy(&all, s.Reader)
	return all.String(), err
}

// checkUnpackedSize refuses a gzip file that is past the limit before any of it
// is kept in memory. Its trailer gives the size, but only of the last member and
// modulo 4 GiB, so a file that could be past the limit, and claims to be nearly
// incompressible or is very compressible, is measured.
func checkUnpackedSize(packed *io.SectionReader, limit int64) error {
	const bestRatio, suspectRatio, sample = 1032, 100, 4 << 20
	var trailer [4]byte
	if packed.Size() < limit/bestRatio {
		return nil
	}
	if _, err := packed.ReadAt(trailer[:], packed.Size()-4); err != nil {
		return damagedGzip(err)
	}
	claimed := int64(binary.LittleEndian.Uint32(trailer[:]))
	if claimed > limit && claimed/bestRatio <= packed.Size() {
		return fmt.Errorf("%w (so says the end of the gzip file, which is also wrong if the file is cut short)", tooLarge(limit))
	}
	unpacked, err := unpack(packed, limit)
	if err != nil {
		return err
	}
	if _, err := io.CopyN(io.Discard, unpacked, sample); err != nil {
		if errors.Is(err, io.EOF) {
			return nil
		}
		return err
	}
	if used, _ := packed.Seek(0, io.SeekCurrent); claimed <= packed.Size() || used*suspectRatio < sample {
		_, err = io.Copy(io.Discard, unpacked)
	}
	return err
}

func unpack(packed io.Reader, limit int64) (io.Reader, error) {
	unpacked, err := gzip.NewReader(packed)
	if err != nil {
		return nil, damagedGzip(err)
	}
	return &limitedReader{gzipReader{unpacked}, limit, limit}, nil
}

// gzipReader names the cause of a failure to unpack.
type gzipReader struct{ r *gzip.Reader }

func (g gzipReader) Read(p []byte) (int, error) {
	n, err := g.r.Read(p)
	if err != nil && err != io.EOF {
		err = damagedGzip(err)
	}
	return n, err
}

func damagedGzip(err error) error {
	return fmt.Errorf("the gzip file is damaged or cut short: %v", err)
}

// limitedReader fails past its limit, where io.LimitedReader would end quietly.
type limitedReader struct {
	r           io.Reader
	left, limit int64
}

func (l *limitedReader) Read(p []byte) (int, error) {
	n, err := l.r.Read(p)
	if l.left -= int64(n); l.left < 0 {
		return 0, tooLarge(l.limit)
	}
	return n, err
}

func tooLarge(limit int64) error {
	return fmt.Errorf("the content is larger than the limit of %d bytes; data.MaxSize raises the limit", limit)
}

// openFile opens a file to read, and returns its size, or -1 for a pipe.
func openFile(path string) (*os.File, int64, error) {
	file, err := os.Open(path)
	if err != nil {
		if errors.Is(err, fs.ErrNotExist) && !filepath.IsAbs(path) {
			if folder, wdErr := os.Getwd(); wdErr == nil {
				return nil, 0, fmt.Errorf("%w (looked in %s)", withoutPath(err), folder)
			}
		}
		return nil, 0, withoutPath(err)
	}
	info, err := file.Stat()
	if err == nil && info.IsDir() {
		err = errors.New("it is a folder, not a file")
	}
	if err != nil {
		file.Close()
		return nil, 0, withoutPath(err)
	}
	if !info.Mode().IsRegular() {
		return file, -1, nil
	}
	return file, info.Size(), nil
}

// withoutPath returns the cause of a file error, since our messages begin with the path.
func withoutPath(err error) error {
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		return pathErr.Err
	}
	return err
}

// foreignFormats lists files that are mistaken for ones we read.
var foreignFormats = [...]struct{ magic, what string }{
	{"\xd0\xcf\x11\xe0", "an old .xls workbook, or a workbook with a password; save it as .xlsx without one, or as CSV"},
	{"\x93NUMPY", "a NumPy .npy file; write it with numpy.savetxt"},
	{"MATLAB 5.0 MAT", "a MATLAB .mat file; write it with writematrix"},
	{"\x89HDF", "an HDF5 file; export the data as CSV"},
	{"PAR1\x15", "a Parquet file; export the data as CSV"},
	{"%PDF-", "a PDF document; export the data as CSV"},
	{"\xfd7zXZ", "an xz archive; unpack it first"},
	{"\x28\xb5\x2f\xfd", "a zstd archive; unpack it first"},
	{"BZh91AY", "a bzip2 archive; unpack it first"},
	{"{\\rtf", "rich text; save it as plain text"},
	{"<!doctype html", "a web page; download the raw file"},
	{"<html", "a web page; download the raw file"},
	{"<?xml", "XML; export the data as CSV"},
	{"{\"", "JSON; export the data as CSV"},
	{"[{", "JSON; export the data as CSV"},
	{"version https://git-lfs", "a Git LFS pointer; fetch the real file with git lfs pull"},
}

// checkFormat refuses content that is known not to be a text table.
func checkFormat(head []byte) error {
	if len(head) > 262 && string(head[257:262]) == "ustar" {
		return errors.New("it is a tar archive; unpack it and read the file inside")
	}
	start := strings.ToLower(string(bytes.TrimSpace(head)))
	for _, format := range foreignFormats {
		if bytes.HasPrefix(head, []byte(format.magic)) || strings.HasPrefix(start, format.magic) {
			return errors.New("it is " + format.what)
		}
	}
	return nil
}

package data

import (
	"bufio"
	"compress/gzip"
	"crypto/rand"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
)

// extensionOf returns a path's extension in lower case, looking past .gz.
func extensionOf(path string) string {
	return filepath.Ext(strings.TrimSuffix(strings.ToLower(path), ".gz"))
}

// replaceFile writes a new file beside path and then renames it, so that a
// failure leaves an existing file as it was.
func replaceFile(path string, write func(w *bufio.Writer) error) (err error) {
	zipped := strings.EqualFold(filepath.Ext(path), ".gz")
	path = followLinks(path)
	old, err := os.Stat(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
	case err != nil:
		return err
	case !old.Mode().IsRegular():
		return errors.New("it is a folder or a device, not a file")
	case old.Mode().Perm()&0o222 == 0:
		return errors.New("the file is read-only")
	}
	mode := fs.FileMode(0o666)
	if old != nil {
		mode = old.Mode().Perm()
	}
	file, err := os.OpenFile(filepath.Join(filepath.Dir(path), ".entroprox-"+rand.Text()), os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode)
	if errors.Is(err, fs.ErrNotExist) {
		return errors.New("the folder " + filepath.Dir(path) + " does not exist")
	} else if err != nil {
		return err
	}
	defer func() {
		file.Close()
		os.Remove(file.Name()) // It is gone already if all went well.
	}()
	if old != nil {
		_ = file.Chmod(mode) // Undoes the umask, where the file system has modes.
	}
	if err := writeAll(file, zipped, write); err != nil {
		return err
	}
	if err := errors.Join(file.Sync(), file.Close()); err != nil {
		return err
	}
	return os.Rename(file.Name(), path)
}

// followLinks returns what a symbolic link leads to, even if that does not exist yet.
func followLinks(path string) string {
	const maxLinks = 40
	for range maxLinks {
		if folder, name := filepath.Split(path); folder != "" && name != "" {
			if resolved, err := filepath.EvalSymlinks(folder); err == nil {
				path = filepath.Join(resolved, name)
			}
		}
		target, err := os.Readlink(path)
		if err != nil {
			break
		}
		if !filepath.IsAbs(target) {
			target = filepath.Dir(path) + string(filepath.Separator) + target
		}
		path = target
	}
	return path
}

func writeAll(file io.Writer, zipped bool, write func(w *bufio.Writer) error) error {
	if zipped {
		packer := gzip.NewWriter(file)
		if err := writeAll(packer, false, write); err != nil {
			return err
		}
		return packer.Close()
	}
	w := bufio.NewWriterSize(file, 1<<16)
	if err := write(w); err != nil {
		return err
	}
	return w.Flush()
}

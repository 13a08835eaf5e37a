// Package userfile finds the files that users name, and the files that those
// name in turn, on disk or among the built-in ones.
package userfile

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"strings"
)

// MaxSize bounds a file, so that a wrong path such as a device fails quickly.
const MaxSize = 256 << 20

var errTooLarge = fmt.Errorf("it is larger than the limit of %d MiB", MaxSize>>20)

// File is a file that has been read.
type File struct {
	Name string
	Data []byte
	// builtin is nil for a file on disk.
	builtin fs.FS
}

// Read reads a file on disk.
func Read(name string) (File, error) {
	file, err := os.Open(name)
	var data []byte
	if err == nil {
		defer file.Close()
		if info, unknown := file.Stat(); unknown == nil && info.Size() > MaxSize {
			err = errTooLarge
		} else {
			data, err = ReadAll(file)
		}
	}
	if pathError := (*fs.PathError)(nil); errors.As(err, &pathError) {
		err = pathError.Err
	}
	if err != nil {
		return File{}, fmt.Errorf("cannot read %s: %w", name, err)
	}
	return File{Name: name, Data: data}, nil
}

// ReadAll reads up to MaxSize.
func ReadAll(r io.Reader) ([]byte, error) {
	data, err := io.ReadAll(io.LimitReader(r, MaxSize+1))
	if len(data) > MaxSize {
		return nil, errTooLarge
	}
	return data, err
}

// Resolve returns the path of a file that f names.
func (f File) Resolve(name string) string {
	if filepath.IsAbs(name) || f.builtin != nil {
		return name
	}
	return filepath.Join(filepath.Dir(f.Name), name)
}

// Beside reads a file that f names, relative to f's folder.
func (f File) Beside(name string) (File, error) {
	if filepath.IsAbs(name) {
		return Read(name)
	}
	if f.builtin == nil {
		return Read(f.Resolve(name))
	}
	name = path.Join(path.Dir(f.Name), name)
	data, err := fs.ReadFile(f.builtin, name)
	return File{Name: name, Data: data, builtin: f.builtin}, err
}

// Builtins is the built-in files of one kind.
type Builtins struct {
	Files fs.FS
	// Kind is what the files are called in messages.
	Kind string
	// Pattern is a path in Files, with * for the name.
	Pattern string
}

// Names lists the built-in names.
func (s Builtins) Names() []string {
	prefix, suffix, _ := strings.Cut(s.Pattern, "*")
	names, _ := fs.Glob(s.Files, s.Pattern) // fails only on a bad pattern
	for i, name := range names {
		names[i] = strings.TrimSuffix(strings.TrimPrefix(name, prefix), suffix)
	}
	return names
}

// Open returns the built-in file of that name, or else the file at that path,
// which is relative to from. The zero File stands for the working folder.
func (s Builtins) Open(nameOrPath string, from File) (File, error) {
	name := strings.Replace(s.Pattern, "*", nameOrPath, 1)
	if data, err := fs.ReadFile(s.Files, name); err == nil {
		return File{Name: name, Data: data, builtin: s.Files}, nil
	}
	file, err := from.Beside(nameOrPath)
	if err != nil && nameOrPath != "" && from.builtin == nil {
		if isFolder := s.folderError(from.Resolve(nameOrPath)); isFolder != nil {
			err = isFolder
		}
	}
	if errors.Is(err, fs.ErrNotExist) || nameOrPath == "" {
		err = fmt.Errorf("there is no %s %q: expected a YAML file or one of %s", s.Kind, nameOrPath, strings.Join(s.Names(), ", "))
	}
	return file, err
}

// folderError returns nil unless name is a folder. It points to the file in it that was probably meant.
func (s Builtins) folderError(name string) error {
	if info, _ := os.Stat(name); info == nil || !info.IsDir() {
		return nil
	}
	words := strings.Fields(s.Kind)
	likely := filepath.Join(name, words[len(words)-1]+".yaml") // as `fedrig init` names them
	if _, err := os.Stat(likely); err == nil {
		return fmt.Errorf("%s is a folder: expected the %s's YAML file, such as %s", name, s.Kind, likely)
	}
	return fmt.Errorf("%s is a folder: expected a %s's YAML file, or one of %s", name, s.Kind, strings.Join(s.Names(), ", "))
}

// Builtin reports whether the file is a built-in one, with no place on disk.
func (f File) Builtin() bool { return f.builtin != nil }

package main

import (
	"embed"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"
)

//go:embed starter
var starterFiles embed.FS

func newInit() *cobra.Command {
	return &cobra.Command{
		Use: "init [DIR]", Short: "Write a commented scenario, trial and load plan to start from", Args: cobra.MaximumNArgs(1),
		Long:    "Write a commented scenario, trial and load plan, with the schemas that help an editor with them. If one of the files exists, none is written.",
		Example: "  fedrig init\n  fedrig init my-federation",
		RunE: func(_ *cobra.Command, arguments []string) error {
			folder := argument(arguments, ".")
			files, err := starter(folder)
			if err == nil {
				err = createAll(files)
			}
			if err != nil {
				return err
			}
			for _, file := range files {
				fmt.Println("Wrote", file.path)
			}
			fmt.Println("\nNext: fedrig run", files[0].path)
			return nil
		},
	}
}

type newFile struct {
	path string
	data []byte
}

func starter(folder string) (files []newFile, err error) {
	for _, kind := range fileKinds() {
		data, err := starterFiles.ReadFile("starter/" + kind.name + ".yaml")
		if errors.Is(err, fs.ErrNotExist) {
			continue
		}
		if err != nil {
			return nil, err
		}
		files = append(files, newFile{filepath.Join(folder, kind.name+".yaml"), data}, newFile{filepath.Join(folder, "schema", kind.name+".json"), kind.schema()})
	}
	return files, nil
}

// createAll leaves either all the files, or none of them.
func createAll(files []newFile) error {
	for _, file := range files {
		if _, err := os.Lstat(file.path); err == nil {
			return fmt.Errorf("%s exists, so nothing was written: name another folder", file.path)
		}
	}
	for i, file := range files {
		if err := file.create(); err != nil {
			for _, made := range files[:i] {
				err = errors.Join(err, os.Remove(made.path))
			}
			return err
		}
	}
	return nil
}

func (f newFile) create() error {
	if err := os.MkdirAll(filepath.Dir(f.path), 0o777); err != nil {
		return err
	}
	file, err := os.OpenFile(f.path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return err
	}
	_, err = file.Write(f.data)
	if err = errors.Join(err, file.Close()); err != nil {
		return errors.Join(err, os.Remove(f.path))
	}
	return nil
}

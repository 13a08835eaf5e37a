package userfile

// Builtin reports whether the file is a built-in one, with no place on disk.
func (f File) Builtin() bool { return f.builtin != nil }

package promise

import (
	"fmt"
	"go/importer"
	"go/token"
	"go/types"
	"io"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// goNames returns a line for each name that another module can use.
func goNames(t *testing.T) (names []string) {
	public := publicPackages(t)
	command := exec.CommandContext(t.Context(), "go", append([]string{"list", "-export", "-f", "{{.ImportPath}} {{.Export}}"}, public...)...)
	command.Stderr = os.Stderr
	out, err := command.Output()
	must(t, err)
	files := map[string]string{}
	for line := range strings.Lines(string(out)) {
		path, file, _ := strings.Cut(strings.TrimSpace(line), " ")
		files[path] = file
	}
	compiled := importer.ForCompiler(token.NewFileSet(), "gc", func(path string) (io.ReadCloser, error) { return os.Open(files[path]) })
	for _, path := range public {
		p, err := compiled.Import(path)
		must(t, err)
		for _, name := range p.Scope().Names() {
			for _, line := range describe(p.Scope().Lookup(name)) {
				names = append(names, "go "+strings.TrimPrefix(path, "weir/")+"."+line)
			}
		}
	}
	return names
}

// publicPackages walks the tree itself, so that go test sees what the result depends on.
func publicPackages(t *testing.T) (paths []string) {
	must(t, fs.WalkDir(os.DirFS("../.."), ".", func(path string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case slices.Contains([]string{".git", "bench", "cmd", "internal", "interop", "testdata"}, entry.Name()) && entry.IsDir():
			return fs.SkipDir
		case strings.HasSuffix(path, ".go") && !strings.HasSuffix(path, "_test.go"):
			paths = append(paths, "weir/"+filepath.ToSlash(filepath.Dir(path)))
		}
		return nil
	}))
	slices.Sort(paths)
	return slices.Compact(paths)
}

func describe(o types.Object) (lines []string) {
	if !o.Exported() {
		return nil
	}
	switch o := o.(type) {
	case *types.Const:
		if strings.HasPrefix(o.Name(), "Max") || strings.HasSuffix(o.Name(), "Hint") { // a limit may be raised, and advice reworded
			return []string{o.Name() + " const " + spell(o.Type())}
		}
		return []string{fmt.Sprintf("%s const %s = %s", o.Name(), spell(o.Type()), o.Val().ExactString())}
	case *types.TypeName:
		return describeType(o)
	}
	return []string{o.Name() + " " + spell(o.Type())}
}

func describeType(o *types.TypeName) (lines []string) {
	named, ok := o.Type().(*types.Named)
	if !ok {
		return []string{o.Name() + " type = " + spell(types.Unalias(o.Type()))}
	}
	var members []types.Object
	shape := spell(named.Underlying())
	switch u := named.Underlying().(type) {
	case *types.Struct:
		shape = "struct"
		for field := range u.Fields() {
			members = append(members, field)
		}
	case *types.Interface: // a new method would break those who implement it, so all are in its line
		shape = "interface"
		for method := range u.Methods() {
			shape += " " + method.Name()
			members = append(members, method)
		}
	}
	for method := range types.NewMethodSet(types.NewPointer(named)).Methods() {
		members = append(members, method.Obj())
	}
	for _, member := range members {
		if member.Exported() {
			lines = append(lines, o.Name()+"."+member.Name()+" "+spell(member.Type()))
		}
	}
	return append(lines, o.Name()+" type "+shape)
}

// spell leaves out the names of a function's parameters, which may change.
func spell(t types.Type) string {
	f, ok := t.(*types.Signature)
	if !ok {
		return types.TypeString(t, (*types.Package).Name)
	}
	each := func(tuple *types.Tuple) (all []string) {
		for v := range tuple.Variables() {
			all = append(all, spell(v.Type()))
		}
		return all
	}
	parameters := each(f.Params())
	if last := len(parameters) - 1; f.Variadic() {
		parameters[last] = "..." + strings.TrimPrefix(parameters[last], "[]")
	}
	return strings.TrimSpace(fmt.Sprintf("func(%s) %s", strings.Join(parameters, ", "), strings.Join(each(f.Results()), ", ")))
}

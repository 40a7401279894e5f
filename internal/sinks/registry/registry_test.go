package registry

import (
	"go/ast"
	"go/parser"
	"go/token"
	"io/fs"
	"log/slog"
	"path/filepath"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"weir/internal/config"
	"weir/internal/memory"
	"weir/internal/sinks/kind"
	"weir/metric"
)

func TestEveryKeyOfASinkBelongsToAKind(t *testing.T) {
	for field := range reflect.TypeFor[config.Sink]().Fields() {
		key := field.Tag.Get("toml")
		takes := func(k config.SinkKind) bool { return Kinds().DefaultSink(k.Name()).Takes(key) }
		if key != "" && !slices.ContainsFunc(Kinds(), takes) {
			t.Errorf("no kind lists %s in its Keys", key)
		}
	}
}

func TestEveryKindEncodesAndPreviewsAGauge(t *testing.T) {
	var snapshot metric.Snapshot
	snapshot.Add(&metric.Point{Kind: metric.Gauge, ID: "depth", Value: 7})
	now := time.Now()
	blocks := snapshot.Blocks(metric.Period{Start: now.Add(-time.Second), End: now, Stamp: now, Interval: time.Second})
	for _, row := range Kinds() {
		setup := kind.Setup{Sink: Kinds().DefaultSink(row.Name()), Agent: config.Default(), Hostname: "h", Log: slog.New(slog.DiscardHandler)}
		k := kind.Of(setup.Sink)
		if pusher, ok := k.(kind.Pusher); ok {
			queued := blocks
			if totaller, ok := k.(kind.Totaller); ok {
				queued = totaller.NewTotals(setup, memory.SinkPlan{Totals: 1 << 20}).Add(blocks, time.Now())
			}
			encoded, skipped := pusher.NewEncoder(setup).Append(nil, queued[0])
			if len(encoded) == 0 || skipped > 0 {
				t.Errorf("%s encodes %q and skips %d", k.Name(), encoded, skipped)
			}
		}
		if rows := k.Preview(setup, blocks).Rows; len(rows) != 1 || !strings.Contains(rows[0].Name, "depth") {
			t.Errorf("%s previews %v, want one row with the gauge's name", k.Name(), rows)
		}
	}
}

// Code that asks for a kind by name or by Go type would have to change for each new
// kind. It should ask for a trait.
func TestNothingElseAsksWhichKindASinkIs(t *testing.T) {
	const root = "../../.."
	positions := token.NewFileSet()
	err := filepath.WalkDir(root, func(path string, _ fs.DirEntry, err error) error {
		if err != nil || !strings.HasSuffix(path, ".go") || strings.HasSuffix(path, "_test.go") {
			return err
		}
		file, err := parser.ParseFile(positions, path, nil, parser.SkipObjectResolution)
		if err != nil || file.Name.Name == "registry" {
			return err
		}
		ast.Inspect(file, func(n ast.Node) bool {
			if asksForKind(n) {
				t.Errorf("%v asks which kind a sink is; give kind.Traits a field for what it needs to know", positions.Position(n.Pos()))
			}
			return true
		})
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
}

func asksForKind(n ast.Node) bool {
	switch n := n.(type) {
	case *ast.ImportSpec:
		name, isUnderSinks := strings.CutPrefix(literal(n.Path), "weir/internal/sinks/")
		return isUnderSinks && Kinds().Find(name) != nil
	case *ast.BinaryExpr:
		return holdsKindName(n.X) && isKindName(n.Y) || holdsKindName(n.Y) && isKindName(n.X)
	case *ast.SwitchStmt:
		namesKind := func(clause ast.Stmt) bool { return slices.ContainsFunc(clause.(*ast.CaseClause).List, isKindName) }
		return holdsKindName(n.Tag) && slices.ContainsFunc(n.Body.List, namesKind)
	}
	return false
}

// holdsKindName matches x.Type, x.kind and x.Name().
func holdsKindName(e ast.Expr) bool {
	if call, ok := e.(*ast.CallExpr); ok {
		e = call.Fun
	}
	selector, ok := e.(*ast.SelectorExpr)
	return ok && slices.Contains([]string{"Type", "kind", "Name"}, selector.Sel.Name)
}

func isKindName(e ast.Expr) bool {
	name := literal(e)
	return name != "" && Kinds().Find(name) != nil
}

// literal returns the value of a string literal, or "".
func literal(e ast.Expr) (text string) {
	if lit, ok := e.(*ast.BasicLit); ok && lit.Kind == token.STRING {
		text, _ = strconv.Unquote(lit.Value)
	}
	return text
}

func TestTheSearchFindsQuestionsAboutKinds(t *testing.T) {
	for source, want := range map[string]bool{
		`s.Type == "json"`: true, `"graphite" != old.kind`: true, `k.Name() == "prometheus"`: true,
		`s.Type == other.Type`: false, `format == "json"`: false,
	} {
		e, err := parser.ParseExpr(source)
		if err != nil || asksForKind(e) != want {
			t.Errorf("%s: want %v; error %v", source, want, err)
		}
	}
}

func TestEveryKindHasAProbe(t *testing.T) {
	for _, k := range Kinds() {
		if _, ok := k.(kind.Prober); !ok {
			t.Errorf("weir check -connect cannot try the kind %s", k.Name())
		}
	}
}

func TestEveryKindThatPostsTakesALogin(t *testing.T) {
	for _, k := range Kinds() {
		s := Kinds().DefaultSink(k.Name())
		if s.Takes("headers") && !s.Takes("token_file") {
			t.Errorf("the Keys of the kind %s must come from config.HTTPKeys", k.Name())
		}
	}
}

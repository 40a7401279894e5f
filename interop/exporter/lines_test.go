package exporter

import (
	"fmt"
	"strings"
)

func (g *generator) line() string {
	name := g.name()
	if g.chance(4) {
		return g.oneOf("", name, ":1|c", name+":1", name+":|c", name+":1|", name+":1|c|", name+":1|c||#k:v", name+":1:2|c", name+":1:2|g|#env:a",
			name+":1|c:", name+"\xff:1|c", name+":1|c|#env:\xc3", name+":1|c|x", name+":1|c|cx", name+",env=a:1|c|#job:b", name+" 1 1500000000",
			name+":1|c|#env:a|c:", "_e{1,1}:a|b", "_sc|check|0", "_sc|check|0|#env:a", name+":1|c\r", name+":1|c|#env:a\r", " "+name+":1|c ")
	}
	kind := g.kind(name)
	switch n := g.IntN(100); {
	case n < 35:
		return name + ":" + g.sample(kind)
	case n < 43:
		// Packed values would make all that follows them fields, of which 0.31 allows one more.
		first := g.value() + "|" + kind + g.rate()
		return name + ":" + first + ":" + g.list(1+g.IntN(2), ":", func() string { return g.sample(g.kind(name)) })
	case n < 65:
		return g.withTags(name) + ":" + g.sample(kind) + g.sometimes(10, ":"+g.sample(kind))
	}
	fields := []string{"|#" + g.tags(":"), g.rate(), g.sometimes(15, "|c:abc", "|c:ci-1:2")}
	g.Shuffle(len(fields), func(i, j int) { fields[i], fields[j] = fields[j], fields[i] })
	return name + ":" + g.values(kind) + "|" + kind + strings.Join(fields, "")
}

func (g *generator) name() string {
	if len(g.names) > 0 && g.chance(50) {
		return g.oneOf(g.names...)
	}
	name := g.list(1+g.IntN(4), g.oneOf(".", ".", ".", "_"), g.node)
	if len(g.globs) > 0 && g.chance(65) {
		nodes := strings.Split(g.oneOf(g.globs...), ".")
		for i := range nodes {
			if nodes[i] == "*" || g.chance(8) {
				nodes[i] = g.node()
			}
		}
		name = strings.Join(nodes, ".")
	}
	g.names = append(g.names, name)
	return name
}

func (g *generator) node() string {
	if g.chance(75) {
		return g.word()
	}
	return g.oneOf("", "*", "9", "A", "é", "日本", "p--q", "p q", "p/q", "p;k=v", "k=v", "unit=ms", "a_is_b", "p|q", `"\`, "%s", "$1", "sum", "bucket", "total", "p@q", "\t")
}

// kind mostly keeps one type for a name, so that conflicts do not crowd out the rest.
func (g *generator) kind(name string) string {
	if g.chance(12) {
		return g.oneOf("c", "c", "g", "g", "ms", "ms", "h", "d", "s", "m", "C", "kv")
	}
	return []string{"c", "g", g.oneOf("ms", "ms", "h", "d")}[len(name)%3]
}

func (g *generator) sample(kind string) string { return g.values(kind) + "|" + kind + g.rate() }

func (g *generator) values(kind string) string {
	if (kind == "ms" || kind == "h" || kind == "d") && g.chance(25) {
		return g.list(2+g.IntN(4), ":", g.value)
	}
	return g.value()
}

func (g *generator) value() string {
	switch n := g.IntN(100); {
	case n < 35:
		return fmt.Sprint(g.IntN(20))
	case n < 55:
		return fmt.Sprintf("%.*f", g.IntN(4), g.ExpFloat64()*300)
	case n < 75: // on a bound, before or after the division of ms
		return g.oneOf("0", "1", "5", "10", "100", "250", "300", "1000", "2500", "0.005", "0.25", "0.3", "2")
	case n < 88:
		return g.oneOf("+", "-") + g.oneOf("0", "1", "2.5", "40")
	}
	return g.oneOf("1e3", "1E-2", ".5", "5.", "007", "0x1p2", "123456789.123456789", "1e-50", "1e999", "x", "1 ", " 1", "1,5", "--1", "1_0",
		g.oneOf("NaN", "Inf", "-inf", "+Infinity"))
}

func (g *generator) rate() string {
	if g.chance(75) {
		return ""
	}
	return "|@" + g.oneOf("0.1", "0.1", "0.5", "0.25", "0.3", "0.6", "0.01", "1", "1.0", "1e-1", "2", "0", "-0.5", "x", "")
}

func (g *generator) withTags(name string) string {
	tags, cut := g.tags("="), g.IntN(len(name)+1)
	return g.oneOf(name+","+tags, name+","+tags, name+"#"+tags, name+"#"+tags, name+"["+tags+"]", name[:cut]+"["+tags+"]"+name[cut:],
		g.oneOf(name+"["+tags, name+"]", name+"[]", name+";"+tags, name+"["+tags+"],job=x"))
}

func (g *generator) tags(separator string) string {
	return g.list(1+g.IntN(3), ",", func() string {
		key, value := g.oneOf("env", "env", "job", "k_1"), g.oneOf("a", "a", "b")
		if g.chance(20) {
			key = g.oneOf("k.1", "k-1", "k--1", "1k", "k", "é", "#env", "name", "unit", "mtype", "host", "instance", "le", "quantile", "trace_id", "dd.internal.entity_id", "", " env")
		}
		if g.chance(20) {
			value = g.oneOf("", "a b", " a", "a;b", "a=b", "a"+separator+"b", `"\`, "é", "A", "~a", "a/b.c", "%41", "ms", "counter")
		}
		if g.chance(4) {
			return key
		}
		return key + separator + value
	})
}

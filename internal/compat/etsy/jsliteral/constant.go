package jsliteral

import (
	"math"
	"slices"
	"strconv"
	"strings"
)

const (
	maxJoined    = 4096 // bytes of a string that is made with +
	maxVariables = 8    // in one expression
)

// precedence is 0 for what is not an operator that can be worked out.
func precedence(t *token) int {
	switch {
	case t.is("||"), t.is("??"):
		return 1
	case t.is("+"), t.is("-"):
		return 2
	case t.is("*"), t.is("/"), t.is("%"):
		return 3
	}
	return 0
}

// binary stops at the first token that it does not understand, which value then sees.
func (p *parser) binary(weakest int) Value {
	left := p.unary()
	for op := p.peek(); precedence(op) > weakest; op = p.peek() {
		p.at++
		right := p.binary(precedence(op))
		if precedence(op) == 1 {
			left = fallBack(op.text, left, right)
		} else {
			left = calculate(op.text, left, right)
		}
	}
	return left
}

func fallBack(op string, left, right Value) Value {
	isUnsetVariable := left.unset == asUndefined || left.unset == asNaN && op == "||"
	if !isUnsetVariable {
		if left.Kind == Unknown {
			return Value{Kind: Unknown}
		}
		if left.Truthy() || op == "??" && left.Kind > Null {
			return left
		}
	}
	right.IsVariable = left.IsVariable && left.unset != 0 && right.Env == nil && right.Kind != Unknown
	return right.after(left)
}

// after makes v depend on the variables of an earlier operand too.
func (v Value) after(earlier Value) Value {
	v.Env = slices.Concat(earlier.Env, v.Env)
	if len(v.Env) > maxVariables {
		return Value{Kind: Unknown}
	}
	return v
}

// convert is v as a number, which still follows its variable.
func convert(v Value) Value {
	converted := calculate("*", v, Value{Kind: Number, Number: 1})
	converted.IsVariable = v.IsVariable
	return converted
}

func calculate(op string, left, right Value) Value {
	v := Value{Kind: Number, Env: right.Env}
	a, b := left.ToNumber(), right.ToNumber()
	switch {
	case op != "+" && (left.unset != 0 || right.unset != 0):
		v.Kind, v.unset = Unknown, asNaN
	case left.Kind > String || right.Kind > String:
		v.Kind = Unknown
	case op == "+" && (left.Kind == String || right.Kind == String):
		head, isText := left.ToText()
		tail, isTextToo := right.ToText()
		v.Kind = Unknown
		if isText && isTextToo && len(head)+len(tail) <= maxJoined {
			v.Kind, v.Text = String, head+tail
		}
	default:
		v.Number = map[string]float64{"+": a + b, "-": a - b, "*": a * b, "/": a / b, "%": math.Mod(a, b)}[op]
	}
	return v.after(left)
}

func (p *parser) unary() Value {
	switch {
	case p.take("+"):
		return convert(p.primary())
	case p.take("-"):
		return calculate("*", p.primary(), Value{Kind: Number, Number: -1})
	}
	return p.primary()
}

func (p *parser) primary() Value {
	switch t := p.peek(); {
	case t.is("{"):
		return p.object()
	case t.is("["):
		return Value{Kind: Array, Items: p.items()}
	case t.is("("):
		if inside := p.items(); len(inside) == 1 {
			return inside[0]
		}
	case p.take("process", ".", "env"):
		return p.variable()
	case p.take("os", ".", "hostname", "(", ")"):
		return p.hostname()
	case t.kind == word && p.tokens[p.at+1].is("("):
		p.at++
		args := p.items()
		if t.is("require") && (isOnly(args, "os") || isOnly(args, "node:os")) && p.take(".", "hostname", "(", ")") {
			return p.hostname()
		}
		return call(t.text, args)
	case t.kind > mark:
		p.at++
		return literal(t)
	}
	return Value{Kind: Unknown}
}

func literal(t *token) Value {
	switch {
	case t.kind == quoted:
		return Value{Kind: String, Text: t.text}
	case t.kind == numeric:
		return Value{Kind: Number, Number: t.number}
	case t.is("true"):
		return Value{Kind: Bool, Number: 1}
	case t.is("false"):
		return Value{Kind: Bool}
	case t.is("null"):
		return Value{Kind: Null}
	case t.is("undefined"):
		return Value{}
	case t.is("Infinity"):
		return Value{Kind: Number, Number: math.Inf(1)}
	}
	return Value{Kind: Unknown}
}

// variable reads what follows process.env.
func (p *parser) variable() Value {
	var name string
	if p.take(".") && p.peek().kind == word {
		name = p.peek().text
		p.at++
	} else if p.peek().is("[") {
		if inside := p.items(); len(inside) == 1 && inside[0].Env == nil {
			name = inside[0].Text
		}
	}
	if name == "" {
		return Value{Kind: Unknown}
	}
	return Value{Kind: Unknown, Env: []string{name}, IsVariable: true, unset: asUndefined}
}

// hostname reads what follows os.hostname(), which may be .split(".")[0].
func (p *parser) hostname() Value {
	if !p.take(".", "split") {
		return Value{Kind: Unknown, Host: WholeHostname}
	}
	if p.peek().is("(") && isOnly(p.items(), ".") && p.peek().is("[") && isOnly(p.items(), "0") {
		return Value{Kind: Unknown, Host: ShortHostname}
	}
	return Value{Kind: Unknown}
}

// isOnly reports whether a list is one constant with this text.
func isOnly(items []Value, want string) bool {
	if len(items) != 1 || items[0].Env != nil {
		return false
	}
	text, _ := items[0].ToText()
	return text == want
}

// call works out the conversions that people put around environment variables.
func call(name string, args []Value) Value {
	isDecimal := len(args) == 1 || len(args) == 2 && args[1].ToNumber() == 10
	if !isDecimal || name != "Number" && name != "parseInt" && name != "parseFloat" {
		return Value{Kind: Unknown}
	}
	v := convert(args[0])
	if v.Kind != Number || name == "Number" {
		return v
	}
	// Unlike Number, these two read the start of a text.
	text, _ := args[0].ToText()
	if _, err := strconv.ParseFloat(strings.TrimSpace(text), 64); err != nil || name == "parseInt" && strings.ContainsAny(text, "eE") {
		return Value{Kind: Unknown}
	}
	if name == "parseInt" {
		v.Number = math.Trunc(v.Number)
	}
	return v
}

package filter

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/expr-lang/expr/ast"
)

// use is the type that an expression expects of a field.
type use int

const (
	asIs use = iota
	asText
	asNumber
	asOrdered // a number if it can be one
	asTruth
	asList
)

// mention is one place where an expression names a field.
type mention struct {
	path     string
	variable string // what stands there instead
	want     use
}

// mentions rewrites an expression from its leaves up, and collects them.
type mentions struct {
	byNode map[ast.Node]*mention
	all    []*mention
	err    error
}

func newMentions() *mentions { return &mentions{byNode: map[ast.Node]*mention{}} }

func (ms *mentions) Visit(node *ast.Node) {
	switch n := (*node).(type) {
	case *ast.IdentifierNode:
		m := &mention{path: n.Value, variable: "field " + strconv.Itoa(len(ms.all))}
		if name, special := strings.CutPrefix(n.Value, "$"); special {
			m.path = "@" + name
		}
		if n.Value == "null" {
			ast.Patch(node, &ast.NilNode{})
			return
		}
		ast.Patch(node, &ast.IdentifierNode{Value: m.variable})
		ms.byNode[*node], ms.all = m, append(ms.all, m)
	case *ast.MemberNode:
		name, named := n.Property.(*ast.StringNode)
		if m := ms.byNode[n.Node]; m != nil && named && !n.Method {
			m.path = strings.TrimPrefix(m.path+"."+name.Value, "@env.")
			if m.path == "" {
				ms.err = errors.New("a field's name is empty")
			}
			*node = n.Node
		}
	case *ast.ChainNode:
		if ms.byNode[n.Node] != nil {
			*node = n.Node
		}
	case *ast.CallNode:
		if m := ms.byNode[n.Callee]; m != nil {
			ms.err = fmt.Errorf("there is no function %s", m.path)
		}
	case *ast.VariableDeclaratorNode:
		ms.err = fmt.Errorf("let %s: variables are not supported", n.Name)
	case *ast.BuiltinNode:
		ms.visitBuiltin(n)
	case *ast.UnaryNode:
		if n.Operator == "!" || n.Operator == "not" {
			ms.expect(n.Node, asTruth)
		}
	case *ast.BinaryNode:
		ms.visitBinary(n)
	}
}

func (ms *mentions) expect(node ast.Node, want use) {
	if m := ms.byNode[node]; m != nil {
		m.want = want
	}
}

func (ms *mentions) visitBuiltin(n *ast.BuiltinNode) {
	if len(n.Arguments) == 0 {
		return
	}
	switch n.Name {
	case "len", "any", "all", "none", "one", "count", "filter", "map":
		ms.expect(n.Arguments[0], asList)
	case "lower", "upper", "trim", "hasPrefix", "hasSuffix", "split":
		ms.expect(n.Arguments[0], asText)
	case "abs", "floor", "ceil", "round":
		ms.expect(n.Arguments[0], asNumber)
	}
}

func (ms *mentions) visitBinary(n *ast.BinaryNode) {
	left, right := useOf(n.Right), useOf(n.Left)
	switch n.Operator {
	case "&&", "||", "and", "or":
		left, right = asTruth, asTruth
	case "contains", "startsWith", "endsWith", "matches":
		left, right = asText, asText
	case "-", "*", "/", "%", "**":
		left, right = asNumber, asNumber
	case "<", "<=", ">", ">=":
		if left == asIs && right == asIs {
			left, right = asOrdered, asOrdered
		}
	case "in":
		right = asList
	case "??":
		return
	}
	ms.expect(n.Left, left)
	ms.expect(n.Right, right)
}

// useOf returns the type of a literal, or of the elements of a list of them.
func useOf(node ast.Node) use {
	switch n := node.(type) {
	case *ast.StringNode:
		return asText
	case *ast.IntegerNode, *ast.FloatNode:
		return asNumber
	case *ast.BoolNode:
		return asTruth
	case *ast.UnaryNode:
		return useOf(n.Node)
	case *ast.BinaryNode:
		if n.Operator == ".." {
			return asNumber
		}
	case *ast.ArrayNode:
		if len(n.Nodes) > 0 && !slices.ContainsFunc(n.Nodes, func(other ast.Node) bool { return useOf(other) != useOf(n.Nodes[0]) }) {
			return useOf(n.Nodes[0])
		}
	}
	return asIs
}

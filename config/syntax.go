package config

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"sort"
	"strings"

	"github.com/pelletier/go-toml/v2"
	"github.com/pelletier/go-toml/v2/unstable"
	"go.yaml.in/yaml/v3"
)

// All three formats are parsed into YAML's nodes, which keep a value's line and its text as written.

func parseYAML(text string) (*yaml.Node, error) {
	documents := yaml.NewDecoder(strings.NewReader(text))
	root := &yaml.Node{}
	for {
		var document yaml.Node
		switch err := documents.Decode(&document); {
		case errors.Is(err, io.EOF):
			return root, nil
		case err != nil:
			return nil, yamlError(text, err)
		case len(document.Content) == 0 || isNull(document.Content[0]):
		case !isNull(root):
			return nil, fmt.Errorf("line %d: a second document starts here; remove the ---", document.Line)
		default:
			root = document.Content[0]
		}
	}
}

func yamlError(text string, err error) error {
	message := strings.TrimPrefix(err.Error(), "yaml: ")
	if !strings.HasPrefix(message, "line ") {
		message = "not valid YAML: " + message
	}
	switch {
	case strings.Contains(text, "\n\t"):
		message += "; YAML is indented with spaces, not tabs"
	case strings.Contains(text, "\u00a0"):
		message += "; the file has no-break spaces, as pasted text often does: type them again"
	case strings.Contains(text, "```"):
		message += "; remove the ``` lines"
	case strings.Contains(text, ": *"), strings.Contains(text, "[*"), strings.Contains(text, "- *"):
		message += "; put a pattern that starts with * in quotes"
	case strings.Contains(message, "escape"), strings.Contains(message, "hexdecimal"):
		message += "; write paths with / or in single quotes"
	}
	return errors.New(message)
}

// lineFinder returns the function that gives the line of a byte offset.
func lineFinder(text string) func(offset int) int {
	var ends []int
	for i := range len(text) {
		if text[i] == '\n' {
			ends = append(ends, i)
		}
	}
	return func(offset int) int { return sort.SearchInts(ends, offset) + 1 }
}

func parseJSON(text string) (*yaml.Node, error) {
	lineAt := lineFinder(text)
	var bad *json.SyntaxError
	if err := json.Unmarshal([]byte(text), new(json.RawMessage)); errors.As(err, &bad) {
		return nil, fmt.Errorf("line %d: not valid JSON: %w", lineAt(int(bad.Offset)-1), err)
	}
	tokens := json.NewDecoder(strings.NewReader(text))
	tokens.UseNumber()
	return jsonNode(tokens, lineAt)
}

func jsonNode(tokens *json.Decoder, lineAt func(int) int) (*yaml.Node, error) {
	token, err := tokens.Token()
	if err != nil {
		return nil, err
	}
	n := &yaml.Node{Kind: yaml.ScalarNode, Value: fmt.Sprint(token), Line: lineAt(int(tokens.InputOffset()) - 1)}
	switch token {
	case nil:
		n.Tag = "!!null"
		return n, nil
	case json.Delim('{'):
		n.Kind = yaml.MappingNode
	case json.Delim('['):
		n.Kind = yaml.SequenceNode
	default:
		return n, nil
	}
	for tokens.More() {
		child, err := jsonNode(tokens, lineAt)
		if err != nil {
			return nil, err
		}
		n.Content = append(n.Content, child)
	}
	_, err = tokens.Token()
	return n, err
}

func parseTOML(text string) (*yaml.Node, error) {
	// The full decoder finds what the bare parser lets pass, such as a table defined twice.
	if err := toml.Unmarshal([]byte(text), new(map[string]any)); err != nil {
		message := "not valid TOML: " + strings.TrimPrefix(err.Error(), "toml: ")
		var bad *toml.DecodeError
		if errors.As(err, &bad) {
			line, _ := bad.Position()
			message = fmt.Sprintf("line %d: %s", line, message)
		}
		return nil, errors.New(message)
	}
	var parser unstable.Parser
	parser.Reset([]byte(text))
	tree := tomlTree{lineFinder(text)}
	root := &yaml.Node{Kind: yaml.MappingNode}
	current := root
	for parser.NextExpression() {
		switch e := parser.Expression(); e.Kind {
		case unstable.KeyValue:
			tree.assign(current, e)
		case unstable.Table:
			current = tree.walk(root, e.Key())
		case unstable.ArrayTable:
			list := tree.walk(root, e.Key())
			current = &yaml.Node{Kind: yaml.MappingNode, Line: list.Line}
			list.Kind, list.Content = yaml.SequenceNode, append(list.Content, current)
		}
	}
	return root, parser.Error()
}

type tomlTree struct{ lineAt func(int) int }

// walk returns the node of a dotted key, making it if need be. In a list of tables it takes the last.
func (t tomlTree) walk(n *yaml.Node, key unstable.Iterator) *yaml.Node {
	for key.Next() {
		if n.Kind == yaml.SequenceNode && len(n.Content) > 0 {
			n = n.Content[len(n.Content)-1]
		}
		name, line := string(key.Node().Data), t.lineAt(int(key.Node().Raw.Offset))
		i := 0
		for i < len(n.Content) && n.Content[i].Value != name {
			i += 2
		}
		if i >= len(n.Content) {
			n.Content = append(n.Content, &yaml.Node{Kind: yaml.ScalarNode, Value: name}, &yaml.Node{Kind: yaml.MappingNode})
		}
		n.Content[i].Line, n.Content[i+1].Line = line, line
		n = n.Content[i+1]
	}
	return n
}

func (t tomlTree) assign(table *yaml.Node, pair *unstable.Node) {
	t.fill(t.walk(table, pair.Key()), pair.Value())
}

func (t tomlTree) fill(n *yaml.Node, value *unstable.Node) {
	switch children := value.Children(); value.Kind {
	case unstable.InlineTable:
		for children.Next() {
			t.assign(n, children.Node())
		}
	case unstable.Array:
		n.Kind = yaml.SequenceNode
		for children.Next() {
			item := &yaml.Node{Kind: yaml.MappingNode, Line: n.Line}
			t.fill(item, children.Node())
			n.Content = append(n.Content, item)
		}
	case unstable.Integer, unstable.Float:
		n.Kind, n.Value = yaml.ScalarNode, strings.ReplaceAll(string(value.Data), "_", "")
	default:
		n.Kind, n.Value = yaml.ScalarNode, string(value.Data)
	}
}

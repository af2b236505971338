package config

import (
	"fmt"
	"math"
	"reflect"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/tailfield/tailfield/internal/base/fault"
)

// maxNodes stops YAML aliases that multiply without end.
const maxNodes = 1_000_000

// A decoder fills structs from syntax nodes. The type of the field decides what
// a scalar means, so 007 stays text in a string and 2.9 is refused by an int.
type decoder struct {
	source string
	lines  bool              // whether the source has lines worth naming
	places map[string]string // where each key got its value
	nodes  int
}

func (d *decoder) from(source string, lines bool) *decoder {
	d.source, d.lines = source, lines
	return d
}

func (d *decoder) place(n *yaml.Node) string {
	if d.lines {
		return fmt.Sprintf("%s, line %d", d.source, max(n.Line, 1))
	}
	return d.source
}

// placeOf says where a key was set, or else the nearest section around it.
func (d *decoder) placeOf(key, otherwise string) string {
	for key != "" {
		if place, ok := d.places[key]; ok {
			return place
		}
		key = key[:max(strings.LastIndex(key, "."), 0)]
	}
	return otherwise
}

func (d *decoder) fail(n *yaml.Node, format string, args ...any) error {
	return fault.Input("%s: %s", d.place(n), fmt.Sprintf(format, args...))
}

func (d *decoder) field(t reflect.Type, prefix, key string, n *yaml.Node) (reflect.StructField, error) {
	f, ok := fieldOf(t, key)
	if !ok {
		return f, d.fail(n, "unknown key %q; %s", join(prefix, key), advise(t, key))
	}
	return f, nil
}

func resolve(n *yaml.Node) *yaml.Node {
	for n.Kind == yaml.AliasNode {
		n = n.Alias
	}
	return n
}

func isNull(n *yaml.Node) bool { return n.Kind == 0 || n.Tag == "!!null" }

func describe(n *yaml.Node) string {
	switch n.Kind {
	case yaml.MappingNode:
		return "a set of keys"
	case yaml.SequenceNode:
		return "a list"
	}
	return fmt.Sprintf("%.60q", n.Value)
}

// entries visits the keys of a mapping, those merged in with << first.
func (d *decoder) entries(key string, n *yaml.Node, depth int, visit func(name, value *yaml.Node) error) error {
	if d.nodes += len(n.Content); d.nodes > maxNodes || depth > 20 {
		return d.fail(n, "the config unfolds to over %d values; write out its aliases", maxNodes)
	}
	if isNull(n) {
		return nil
	}
	if n.Kind != yaml.MappingNode {
		if key == "" {
			key = "a config"
		}
		return d.fail(n, "%s takes keys, written as `key: value`, not %s", key, describe(n))
	}
	for i := 0; i+1 < len(n.Content); i += 2 {
		if n.Content[i].Tag == "!!merge" {
			if err := d.entries(key, resolve(n.Content[i+1]), depth+1, visit); err != nil {
				return err
			}
		}
	}
	seen := map[string]bool{}
	for i := 0; i+1 < len(n.Content); i += 2 {
		name := resolve(n.Content[i])
		if name.Tag == "!!merge" || name.Value == "$schema" {
			continue
		}
		if seen[name.Value] {
			return d.fail(name, "%s is given twice; join the two", join(key, name.Value))
		}
		seen[name.Value] = true
		if err := visit(name, resolve(n.Content[i+1])); err != nil {
			return err
		}
	}
	return nil
}

// sections copies a file into nested maps, one for each section, with nodes as their leaves.
func (d *decoder) sections(t reflect.Type, key string, n *yaml.Node, into map[string]any) error {
	return d.entries(key, n, 0, func(name, value *yaml.Node) error {
		f, err := d.field(t, key, name.Value, name)
		if err != nil {
			return err
		}
		inner, ok := section(f.Type)
		if !ok {
			into[keyOf(f)] = value
			return nil
		}
		nested, ok := into[keyOf(f)].(map[string]any)
		if !ok {
			nested = map[string]any{}
			into[keyOf(f)] = nested
		}
		return d.sections(inner, join(key, keyOf(f)), value, nested)
	})
}

// setText sets a key to a value from the command line or the environment.
func (d *decoder) setText(root reflect.Value, key, text string) error {
	text = strings.TrimSpace(text)
	n := &yaml.Node{Kind: yaml.ScalarNode, Value: text}
	if text == "" || text == "null" || strings.ContainsAny(text[:1], `[{"'`) {
		var err error
		if n, err = parseYAML(text); err != nil {
			return fault.Input("%s: the value is not valid YAML: %w", d.source, err)
		}
	}
	return d.set(root, "", key, n)
}

// set follows the rest of a dotted key down from v, and decodes n there.
func (d *decoder) set(v reflect.Value, key, rest string, n *yaml.Node) error {
	if rest == "" {
		return d.decode(v, key, n)
	}
	name, tail, _ := strings.Cut(rest, ".")
	switch v.Kind() {
	case reflect.Pointer:
		if v.IsNil() {
			v.Set(reflect.New(v.Type().Elem()))
		}
		return d.set(v.Elem(), key, rest, n)
	case reflect.Struct:
		f, err := d.field(v.Type(), key, name, n)
		if err != nil {
			return err
		}
		return d.set(v.FieldByIndex(f.Index), join(key, keyOf(f)), tail, n)
	case reflect.Map:
		return d.setEntry(v, key, rest, n) // Ids and parameter names keep their dots.
	case reflect.Slice:
		i, err := strconv.Atoi(name)
		if err != nil || i < 0 || i > v.Len() {
			return d.fail(n, "%s is a list of %d, so give a place from 0 to %d (which adds one), not %q", key, v.Len(), v.Len(), name)
		}
		if i == v.Len() {
			v.Set(reflect.Append(v, reflect.Zero(v.Type().Elem())))
		}
		return d.set(v.Index(i), join(key, name), tail, n)
	}
	return d.fail(n, "%s is a single value, and has no key %q", key, rest)
}

func (d *decoder) setEntry(m reflect.Value, key, name string, n *yaml.Node) error {
	if m.IsNil() {
		m.Set(reflect.MakeMap(m.Type()))
	}
	var entry reflect.Value // Left invalid, it deletes the entry.
	if !isNull(n) {
		entry = reflect.New(m.Type().Elem()).Elem()
		if err := d.decode(entry, join(key, name), n); err != nil {
			return err
		}
	}
	m.SetMapIndex(reflect.ValueOf(name), entry)
	return nil
}

func (d *decoder) decode(v reflect.Value, key string, n *yaml.Node) error {
	d.places[key] = d.place(n)
	if isNull(n) {
		if key != "seed" {
			v.SetZero()
		}
		return nil
	}
	switch v.Kind() {
	case reflect.Pointer:
		if v.IsNil() {
			v.Set(reflect.New(v.Type().Elem()))
		}
		return d.decode(v.Elem(), key, n)
	case reflect.Struct:
		return d.decodeStruct(v, key, n)
	case reflect.Slice:
		return d.decodeList(v, key, n)
	case reflect.Map:
		v.SetZero()
		return d.entries(key, n, 0, func(name, value *yaml.Node) error { return d.setEntry(v, key, name.Value, value) })
	}
	if want := setScalar(v, n.Value); want != "" || n.Kind != yaml.ScalarNode {
		if want == "" {
			want = "a single value"
		}
		return d.fail(n, "%s takes %s, not %s", key, want, describe(n))
	}
	return nil
}

func (d *decoder) decodeStruct(v reflect.Value, key string, n *yaml.Node) error {
	for f := range v.Type().Fields() {
		if n.Kind == yaml.ScalarNode && f.Tag.Get("config") == "short" {
			return d.decode(v.FieldByIndex(f.Index), join(key, keyOf(f)), n)
		}
	}
	return d.entries(key, n, 0, func(name, value *yaml.Node) error {
		f, err := d.field(v.Type(), key, name.Value, name)
		if err != nil {
			return err
		}
		return d.decode(v.FieldByIndex(f.Index), join(key, keyOf(f)), value)
	})
}

// decodeList takes a lone value as a list of one. Outside a file, a,b is a list of two.
func (d *decoder) decodeList(v reflect.Value, key string, n *yaml.Node) error {
	items := []*yaml.Node{n}
	switch {
	case n.Kind == yaml.SequenceNode:
		items = n.Content
	case n.Kind == yaml.ScalarNode && n.Tag == "" && !d.lines:
		items = nil
		for item := range strings.SplitSeq(n.Value, ",") {
			items = append(items, &yaml.Node{Kind: yaml.ScalarNode, Value: strings.TrimSpace(item)})
		}
	}
	if d.nodes += len(items); d.nodes > maxNodes {
		return d.fail(n, "the config unfolds to over %d values; write out its aliases", maxNodes)
	}
	v.Set(reflect.MakeSlice(v.Type(), len(items), len(items)))
	for i, item := range items {
		if item = resolve(item); isNull(item) {
			return d.fail(item, "%s has an empty entry; fill it in or remove it", key)
		}
		if err := d.decode(v.Index(i), join(key, strconv.Itoa(i)), item); err != nil {
			return err
		}
	}
	return nil
}

// setScalar sets v from text, or else returns what the text should have been.
func setScalar(v reflect.Value, text string) (want string) {
	if v.Kind() == reflect.String {
		v.SetString(text)
		return ""
	}
	text = strings.ToLower(strings.TrimSpace(text))
	number, err := strconv.ParseFloat(text, 64)
	finite := err == nil && !math.IsNaN(number) && !math.IsInf(number, 0)
	if finite && number == math.Trunc(number) && math.Abs(number) < 1<<53 {
		text = strconv.FormatInt(int64(number), 10) // 2.0 and 1e3 are whole.
	}
	switch {
	case v.Kind() == reflect.Bool:
		truth, ok := truths[text]
		if !ok {
			return "true or false"
		}
		v.SetBool(truth)
	case v.CanInt():
		whole, err := strconv.ParseInt(text, 10, 0)
		if err != nil {
			return "a whole number"
		}
		v.SetInt(whole)
	case v.CanUint():
		whole, err := strconv.ParseUint(text, 10, 64)
		if err != nil {
			return "a whole number that is not negative"
		}
		v.SetUint(whole)
	case v.CanFloat() && finite:
		v.SetFloat(number)
	default:
		return "a finite number such as 1.5"
	}
	return ""
}

var truths = map[string]bool{"true": true, "yes": true, "on": true, "1": true, "false": false, "no": false, "off": false, "0": false}

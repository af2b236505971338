package config

import (
	"reflect"
	"strings"

	"github.com/tailfield/tailfield/internal/base/words"
)

// The keys of a config are the json tags of its structs. The tag config:"short"
// marks the field that a bare word fills, as in `models: [m1, m2]`.

func keyOf(f reflect.StructField) string {
	key, _, _ := strings.Cut(f.Tag.Get("json"), ",")
	if key == "-" {
		return ""
	}
	return key
}

// fieldOf finds the field of a key, in any case and with - for _.
func fieldOf(t reflect.Type, key string) (reflect.StructField, bool) {
	key = strings.ReplaceAll(strings.ToLower(strings.TrimSpace(key)), "-", "_")
	for f := range t.Fields() {
		if key != "" && keyOf(f) == key {
			return f, true
		}
	}
	return reflect.StructField{}, false
}

// section returns the struct that a type is or points to.
func section(t reflect.Type) (reflect.Type, bool) {
	if t.Kind() == reflect.Pointer {
		t = t.Elem()
	}
	return t, t.Kind() == reflect.Struct
}

// leafKeys lists the dotted keys that hold a value and not a section.
func leafKeys(t reflect.Type, prefix string) []string {
	var keys []string
	for f := range t.Fields() {
		if keyOf(f) == "" {
			continue
		}
		if inner, ok := section(f.Type); ok {
			keys = append(keys, leafKeys(inner, join(prefix, keyOf(f)))...)
		} else {
			keys = append(keys, join(prefix, keyOf(f)))
		}
	}
	return keys
}

func join(prefix, key string) string {
	if prefix == "" {
		return key
	}
	return prefix + "." + key
}

// advise says what was probably meant by an unknown key of a section: a slip of
// the pen, or a key of another section.
func advise(t reflect.Type, key string) string {
	var known []string
	for f := range t.Fields() {
		if keyOf(f) != "" {
			known = append(known, keyOf(f))
		}
	}
	nearest, near := words.Nearest(key, known)
	if near {
		return `did you mean "` + nearest + `"?`
	}
	for _, other := range leafKeys(reflect.TypeFor[Config](), "") {
		if strings.Contains("."+other+".", "."+key+".") {
			return "it belongs elsewhere, as in " + other + "; check the indentation"
		}
	}
	return `the nearest is "` + nearest + `", of ` + strings.Join(known, ", ")
}

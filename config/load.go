package config

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"reflect"
	"strings"

	"github.com/spf13/viper"
	"go.yaml.in/yaml/v3"

	"github.com/tailfield/tailfield/internal/base/charset"
	"github.com/tailfield/tailfield/internal/base/fault"
)

const (
	envPrefix = "TAILFIELD"
	maxBytes  = 16 << 20
)

// Load reads a YAML, TOML or JSON file and validates it. Variables such as
// TAILFIELD_MARGIN_AR override the file, and overrides such as "margin.ar=1" or
// "models.0.fixed.power=1" override both. Their values are written as in YAML.
func Load(path string, overrides []string) (Config, error) {
	contents, err := readFile(path)
	if err != nil {
		return Config{}, err
	}
	c, err := parse(path, contents, overrides)
	if err != nil {
		return Config{}, err
	}
	c.Dir = filepath.Dir(path)
	return c, nil
}

// Path resolves a path as the config wrote it. It leaves an empty one empty.
func (c Config) Path(p string) string {
	if rest, ok := strings.CutPrefix(p, "~/"); ok {
		if home, err := os.UserHomeDir(); err == nil {
			return filepath.Join(home, rest)
		}
	}
	if p == "" || filepath.IsAbs(p) {
		return p
	}
	return filepath.Join(c.Dir, p)
}

func readFile(path string) ([]byte, error) {
	info, err := os.Stat(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return nil, fault.Input("%s: there is no such config file; `tailfield init FILES` writes one", path)
	case err == nil && info.IsDir():
		return nil, fault.Input("%s is a folder; name the config file in it", path)
	case err == nil && info.Size() > maxBytes:
		return nil, fault.Input("%s is over %d MiB, too large for a config; if it holds data, run `tailfield init` on it", path, maxBytes>>20)
	}
	contents, err := os.ReadFile(path)
	if err != nil {
		return nil, fault.Input("%w", err)
	}
	return contents, nil
}

// parse lays the environment and the overrides over the contents of a file.
func parse(path string, contents []byte, overrides []string) (Config, error) {
	layers, err := readLayers(path, contents)
	if err != nil {
		return Config{}, err
	}
	c := Config{Seed: 1}
	root := reflect.ValueOf(&c).Elem()
	d := &decoder{places: map[string]string{}}
	for _, key := range leafKeys(root.Type(), "") {
		variable := envPrefix + "_" + strings.ToUpper(strings.ReplaceAll(key, ".", "_"))
		layers.MustBindEnv(key, variable)
		switch value := layers.Get(key).(type) {
		case *yaml.Node:
			err = d.from(path, true).set(root, "", key, value)
		case string:
			err = d.from(variable, false).setText(root, key, value)
		}
		if err != nil {
			return Config{}, err
		}
	}
	for _, override := range overrides {
		key, value, ok := strings.Cut(override, "=")
		if !ok {
			return Config{}, fault.Input("--set %s: write it as key=value, such as margin.ar=1", override)
		}
		if err := d.from("--set "+override, false).setText(root, strings.TrimSpace(key), value); err != nil {
			return Config{}, err
		}
	}
	c.Models = c.NamedModels()
	var bad *invalid
	if err := c.Validate(); errors.As(err, &bad) {
		return Config{}, fmt.Errorf("%s: %w", d.placeOf(bad.key, path), err)
	}
	return c, nil
}

func readLayers(path string, contents []byte) (*viper.Viper, error) {
	format := strings.ToLower(strings.TrimPrefix(filepath.Ext(path), "."))
	switch format {
	case "json", "toml":
	case "csv", "tsv", "xlsx", "parquet", "gz", "geojson":
		return nil, fault.Input("%s is data, not a config; `tailfield init %s` writes a config for it", path, path)
	default:
		format = "yaml"
	}
	layers := viper.NewWithOptions(viper.WithDecoderRegistry(fileCodec{path: path}))
	layers.SetConfigType(format)
	if err := layers.ReadConfig(bytes.NewReader(contents)); err != nil {
		if cause := errors.Unwrap(err); cause != nil {
			err = cause
		}
		return nil, err
	}
	return layers, nil
}

// A fileCodec hands viper each value as a syntax node. Viper's own decoders
// would turn the id 007 into 7, and lower the case of parameter names.
type fileCodec struct{ path, format string }

// Decoder implements viper.DecoderRegistry.
func (f fileCodec) Decoder(format string) (viper.Decoder, error) {
	return fileCodec{f.path, format}, nil
}

// Decode implements viper.Decoder.
func (f fileCodec) Decode(contents []byte, into map[string]any) error {
	text, _ := charset.Decode(contents)
	syntax := map[string]func(string) (*yaml.Node, error){"yaml": parseYAML, "json": parseJSON, "toml": parseTOML}[f.format]
	root, err := syntax(text)
	if err != nil {
		return fault.Input("%s, %w", f.path, err)
	}
	return new(decoder).from(f.path, true).sections(reflect.TypeFor[Config](), "", root, into)
}

// Package examples embeds station data with their configs, so that an installed binary can write them out.
package examples

import (
	"embed"
	"io/fs"
)

//go:embed colorado/*.csv colorado/*.txt colorado/*.yaml colorado/*.geojson colorado/README.md
//go:embed ozone/*.csv ozone/*.txt ozone/config.yaml ozone/README.md
//go:embed rain/*.csv rain/config.yaml rain/README.md
//go:embed plugins/python/tailfield_plugin.py plugins/python/copula_pb2.py
var files embed.FS

// Names lists the embedded examples.
func Names() []string { return []string{"colorado", "ozone", "rain"} }

// Files has a folder for each example, with its config.yaml and data.
// Its plugins/python has the modules that a plugin in Python imports.
func Files() fs.FS { return files }

package main

import (
	"cmp"
	"fmt"
	"io"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/tailfield/tailfield/config"
	"github.com/tailfield/tailfield/framework/analysis"
	"github.com/tailfield/tailfield/framework/result"
	"github.com/tailfield/tailfield/internal/base/fault"
)

func mapCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "map DIR",
		Short:   "Map a saved fit, as GeoJSON, GeoTIFF or NetCDF",
		Long:    "Map a saved fit, as GeoJSON, GeoTIFF or NetCDF. What no flag sets is taken from the map section of the fit's config.",
		Example: "  tailfield map results --date 1997-01 --below 0 --boundary state.geojson --out frost",
		Args:    cobra.ExactArgs(1),
	}
	var model string
	modelFlag(cmd, &model)
	out := cmd.Flags().String("out", "", "the folder to write to (default DIR/maps)")
	override, cluster := mapFlags(cmd), clusterFlags(cmd)
	cmd.RunE = withReadings(cmd, func(cmd *cobra.Command, a *analysis.Analysis) error {
		dir := cmp.Or(*out, filepath.Join(cmd.Flags().Arg(0), "maps"))
		if *out == "" && addsReadings(cmd) {
			return fault.Input("maps of added readings or fields do not belong in %s, which holds the fit's own; name another folder with --out", dir)
		}
		warnOfModel(cmd, a, model)
		if cluster.asked() {
			job, err := a.MapJob(cmd.Context(), dir, model, override(a.MapSettings()))
			if err != nil {
				return err
			}
			return cluster.run(cmd, job, dir, a.Result.Config.Slurm)
		}
		m, err := a.Map(cmd.Context(), dir, model, override(a.MapSettings()))
		if err != nil {
			return err
		}
		reportMap(cmd, dir, m)
		return nil
	})
	return cmd
}

// reportMap says what was mapped, and lists the files.
func reportMap(cmd *cobra.Command, dir string, m *result.Map) {
	printWarnings(cmd.ErrOrStderr(), m.Warnings)
	printMap(cmd.ErrOrStderr(), m)
	for _, file := range m.Files {
		fmt.Fprintln(cmd.OutOrStdout(), filepath.Join(dir, file))
	}
}

// mapFlags adds a flag for each key of the map section, and returns the function that applies those that were given.
func mapFlags(cmd *cobra.Command) (override func(config.Map) config.Map) {
	var given config.Map
	flags, layers := cmd.Flags(), layerFlags(cmd)
	flags.StringSliceVar(&given.Dates, "date", nil, dateForms+" (default lowest,highest,latest, and with --by all)")
	flags.StringVar(&given.Boundary, "boundary", "", "GeoJSON polygons, outside which cells are masked")
	flags.StringVar(&given.Grid, "grid", "", "the terrain: a GeoTIFF, a NetCDF grid, an ESRI ASCII raster or a table of cells")
	flags.Float64Var(&given.Resolution, "resolution", 0, "the side of a cell, in degrees or the unit of x and y")
	flags.Float64Var(&given.MaxDistance, "max-distance", 0, "mask the cells farther than this from every station, in km or the unit of x and y")
	flags.StringSliceVar(&given.Formats, "formats", nil, "some of cells, contours, geotiff, netcdf (default the first three, as they suit the grid's size)")
	periodFlags(cmd, &given.By, &given.Statistic)
	return func(s config.Map) config.Map {
		changed := flags.Changed
		if s.By == "" && given.By != "" { // The config's dates and levels are those of single dates.
			s.Dates, s.Above, s.Below = nil, nil, nil
		}
		if changed("statistic") {
			s.Statistic, s.Above, s.Below = given.Statistic, nil, nil
		}
		setIf(changed("by"), &s.By, given.By)
		setIf(changed("date"), &s.Dates, given.Dates)
		setIf(changed("boundary"), &s.Boundary, given.Boundary)
		setIf(changed("grid"), &s.Grid, given.Grid)
		setIf(changed("resolution"), &s.Resolution, given.Resolution)
		setIf(changed("max-distance"), &s.MaxDistance, given.MaxDistance)
		setIf(changed("formats"), &s.Formats, given.Formats)
		setIf(changed("quantiles"), &s.Quantiles, layers.Quantiles)
		setIf(changed("above"), &s.Above, layers.Above)
		setIf(changed("below"), &s.Below, layers.Below)
		return s
	}
}

func setIf[T any](given bool, setting *T, value T) {
	if given {
		*setting = value
	}
}

// printMap says what was mapped, if anything was.
func printMap(w io.Writer, m *result.Map) {
	if m == nil {
		return
	}
	dates, kind, what := strings.Join(m.Dates, ", "), "dates", m.Model
	if m.Statistic != "" {
		kind, what = "periods", "the "+m.Statistic+" with "+m.Model
	}
	if n := len(m.Dates); n > 5 {
		dates = fmt.Sprintf("%d %s from %s to %s", n, kind, m.Dates[0], m.Dates[n-1])
	}
	if dates != "" {
		dates = " for " + dates
	}
	fmt.Fprintf(w, "Mapped %s on %d cells%s\n", what, m.Cells, dates)
	for _, line := range m.Thresholds {
		fmt.Fprintln(w, line)
	}
}

package geotiff

import (
	"cmp"
	"encoding/xml"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/tailfield/tailfield/internal/base/fault"
	"github.com/tailfield/tailfield/internal/input/crs"
)

// The keys of GeoTIFF, and their values.
const (
	modelType, rasterType, citation, geographicSystem, projectedSystem, projectedCitation = 1024, 1025, 1026, 2048, 3072, 3073
	projected, geographic                                                                 = 1, 2
	pixelIsArea, pixelIsPoint                                                             = 1, 2
)

// place finds where the cells lie.
func (m *Image) place(d directory) error {
	scale, tie, matrix := d.numbers(tagScale), d.numbers(tagTiePoints), d.numbers(tagTransform)
	switch {
	case len(scale) >= 2 && len(tie) >= 6:
		m.StepX, m.StepY = scale[0], -math.Abs(scale[1]) // as GDAL has it, since some writers mistake the sign
		m.Left, m.Top = tie[3]-tie[0]*m.StepX, tie[4]-tie[1]*m.StepY
	case len(matrix) == 16 && matrix[1] == 0 && matrix[4] == 0:
		m.StepX, m.Left, m.StepY, m.Top = matrix[0], matrix[3], matrix[5], matrix[7]
	case len(matrix) > 0 || len(tie) > 0:
		return fault.Input("%s is rotated, or placed by control points, which is not read; convert it with: gdalwarp %[1]s out.tif", m.name)
	default:
		return fault.Input("%s does not say where it lies; if a world file beside it does, convert it with: gdal_translate %[1]s out.tif", m.name)
	}
	right, bottom := m.Left+float64(m.Cols)*m.StepX, m.Top+float64(m.Rows)*m.StepY
	if !finite(m.Left, m.Top, right, bottom) || min(math.Abs(m.StepX), math.Abs(m.StepY)) < 1e-8 {
		return m.damaged(fmt.Errorf("its cells are %g by %g, from %g, %g", m.StepX, -m.StepY, m.Left, m.Top))
	}
	keys, texts := readKeys(d)
	if keys[rasterType] == pixelIsPoint {
		m.Left, m.Top = m.Left-m.StepX/2, m.Top-m.StepY/2
	}
	m.System = systemOf(keys, cmp.Or(texts[projectedCitation], texts[citation]))
	return nil
}

func readKeys(d directory) (numbers map[int]int, texts map[int]string) {
	const perKey = 4
	numbers, texts = map[int]int{}, map[int]string{}
	list, all := d.numbers(tagGeoKeys), d.text(tagGeoText)
	for at := perKey; at+perKey <= len(list); at += perKey {
		key, where, count, value := int(list[at]), list[at+1], list[at+2], list[at+3]
		if where == 0 {
			numbers[key] = int(value)
		} else if where == tagGeoText && value >= 0 && count >= 0 && value+count <= float64(len(all)) {
			texts[key] = strings.TrimSuffix(all[int(value):int(value+count)], "|")
		}
	}
	return numbers, texts
}

func systemOf(keys map[int]int, cited string) crs.System {
	listed := func(key int) bool { return keys[key] > 0 && keys[key] <= MaxEPSG }
	switch {
	case keys[modelType] != geographic && listed(projectedSystem):
		return crs.Code(keys[projectedSystem])
	case keys[modelType] == projected || keys[projectedSystem] != 0:
		// A system without a code is cited by its WKT or by its name, which may be one that has a code.
		name := strings.NewReplacer(`"`, "", "PCS Name = ", "").Replace(cited)
		return cmp.Or(crs.Described(cited), crs.Described(`PROJCS["`+cmp.Or(name, "a projection of its own")+`"]`))
	case listed(geographicSystem):
		return crs.Code(keys[geographicSystem])
	case keys[modelType] == geographic:
		return crs.System{Name: "longitude and latitude", Degrees: true}
	}
	return crs.Described(cited)
}

// findMeaning reads what GDAL notes of the band: the number for no data, the packing and the units.
func (m *Image) findMeaning(d directory) (err error) {
	m.noData, m.scale = math.NaN(), 1
	if text := d.text(tagNoData); text != "" {
		if m.noData, err = m.number("no-data value", text); err != nil {
			return err
		}
		if m.format == floatFormat && m.sampleBytes == 4 {
			m.noData = float64(float32(max(-math.MaxFloat32, min(m.noData, math.MaxFloat32))))
		}
		m.absent = m.noData
	}
	var metadata struct {
		Item []struct {
			Role  string `xml:"role,attr"`
			Value string `xml:",chardata"`
		}
	}
	if text := d.text(tagMetadata); text != "" {
		if err := xml.Unmarshal([]byte(text), &metadata); err != nil {
			return m.damaged(fmt.Errorf("its metadata: %w", err))
		}
	}
	for _, item := range metadata.Item {
		switch item.Role {
		case "scale":
			m.scale, err = m.number("scale", item.Value)
		case "offset":
			m.offset, err = m.number("offset", item.Value)
		case "unittype":
			m.Units = item.Value
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (m *Image) number(what, text string) (float64, error) {
	text = strings.TrimSpace(text)
	if strings.Contains(strings.ToLower(text), "nan") { // also -nan and 1.#QNAN
		return math.NaN(), nil
	}
	v, err := strconv.ParseFloat(strings.Replace(text, ",", ".", 1), 64)
	if err != nil && !math.IsInf(v, 0) {
		return 0, m.damaged(fmt.Errorf("its %s is %.40q", what, text))
	}
	return v, nil
}

package features

import (
	"cmp"

	"github.com/tailfield/tailfield/internal/base/fault"
	"github.com/tailfield/tailfield/internal/input/crs"
)

// A systemName is a crs member, in any of the forms that tools have written.
type systemName string

func (n *systemName) UnmarshalJSON(raw []byte) error {
	if raw[0] == '"' {
		return decode(raw, (*string)(n))
	}
	var member struct {
		Properties struct{ Name, Code, URN, Href any }
	}
	err := decode(raw, &member)
	p := member.Properties
	*n = systemName(cmp.Or(Text(p.Name), Text(p.Code), Text(p.URN), Text(p.Href)))
	return err
}

// adoptSystems takes the system that features or geometries name, as those from PostGIS do.
func (c *Collection) adoptSystems(name string) error {
	for i, f := range c.Features {
		own := crs.Named(string(cmp.Or(f.Geometry.CRS, f.CRS)))
		if own.Differs(c.System) {
			return fault.Input("%s, feature %d: it is in %s, but others are in %s; give all in one system", name, i+1, own.Name, c.System.Name)
		}
		c.System = cmp.Or(c.System, own)
	}
	return nil
}

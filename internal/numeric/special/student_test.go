package special

import (
	"math"
	"testing"
)

func TestStudentLogCDFAgreesWithR(t *testing.T) {
	for _, c := range []struct{ nu, x, want float64 }{
		{1, -1e+08, -19.56541062980176},
		{2.5, -0.3, -0.9322392720583192},
		{6, -1.6, -2.521263510181701},
		{6, 1.4, -0.1115135218499629},
		{36.6, -9, -23.91127828006981},
		{70, 2.5, -0.007410075147848939},
		{1001, -1.8, -3.321993878349672},
		{1001, -40, -482.0569335905919},
		{3, -1e+200, -1381.453332357383},
	} {
		if got := NewStudent(c.nu).LogCDF(c.x); !(math.Abs(got/c.want-1) < 1e-12) {
			t.Errorf("log T(%g; %g) is %.16g, want %.16g", c.x, c.nu, got, c.want)
		}
	}
}

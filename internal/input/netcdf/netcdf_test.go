package netcdf

import (
	"bytes"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/tailfield/tailfield/internal/testkit/gridfiles"
	"github.com/tailfield/tailfield/internal/testkit/must"
	"github.com/tailfield/tailfield/internal/testkit/needs"
)

const mixed = `dimensions: t = UNLIMITED; n = 3; len = 5;
variables: byte b(t, n); b:_FillValue = -1b; short s(t, n); s:note = "a \"b\";\nc: d"; int i(n); float f(t); f:range = 0.5f, 2.f;
	double d; char name(n, len); :title = "Zürich";
data: b = -3, _, 5, 6, 7, 8; s = -300, 2, 3, 4, 5, _; i = -70000, 0, 1; f = 0.25, -1e30; d = 0.1; name = "a", "ü b", "12345";`

func checkMixed(t *testing.T, path string) {
	t.Helper()
	f := must.Get(Open(path))
	defer f.Close()
	for name, want := range map[string][]float64{
		"b": {-3, -1, 5, 6, 7, 8}, "s": {-300, 2, 3, 4, 5, -32767}, "i": {-70000, 0, 1}, "f": {0.25, float64(float32(-1e30))}, "d": {0.1},
	} {
		if got := must.Get(f.Variable(name).All()); !slices.Equal(got, want) {
			t.Errorf("%s is %v, want %v", name, got, want)
		}
	}
	got := fmt.Sprintf("%q %q %q %v", must.Get(f.Variable("name").Texts()), f.Text("title"), f.Variable("s").Text("note"), f.Variable("f").Find("range"))
	if want := `["a" "ü b" "12345"] "Zürich" "a \"b\";\nc: d" {range 5  [0.5 2]}`; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestEveryKindOfFileReadsAlike(t *testing.T) {
	for _, kind := range []string{"classic", "64-bit-offset", "cdf5", "nc4"} {
		t.Run(kind, func(t *testing.T) { checkMixed(t, gridfiles.NetCDF(t, kind, mixed)) })
	}
}

func TestNetCDF4NeedsOneOfTheTools(t *testing.T) {
	path := gridfiles.NetCDF(t, "nc4", mixed)
	for _, tool := range []string{"ncdump", "nccopy"} {
		t.Run(tool, func(t *testing.T) {
			dir := t.TempDir()
			if err := os.Symlink(needs.Program(t, tool), filepath.Join(dir, tool)); err != nil {
				t.Fatal(err)
			}
			t.Setenv("PATH", dir)
			checkMixed(t, path)
		})
	}
	raw := must.Get(os.ReadFile(path))
	_, err := Parse("cut.nc", raw[:len(raw)/2], 1<<20)
	gridfiles.Refused(t, err, "cut.nc is NetCDF-4, and could not be converted")
	_, err = Open(gridfiles.NetCDF(t, "nc4", "dimensions: n = 2000000; variables: float v(n, n); v:_ChunkSizes = 10, 10;"))
	gridfiles.Refused(t, err, "its header claims 16000000000000")
	t.Setenv("PATH", "")
	_, err = Open(path)
	gridfiles.Refused(t, err, "netcdf-bin")
}

func TestWideTypesAndStrings(t *testing.T) {
	const wide = `dimensions: n = 2; variables: ubyte a(n); ushort b(n); uint c(n); int64 d(n); uint64 e(n); b:_FillValue = 9us; %s
		data: a = 200, 1; b = 60000, _; c = 4000000000, 1; d = -5000000000, 1; e = 6000000000, 1; %s`
	classic := must.Get(Open(gridfiles.NetCDF(t, "nc4", fmt.Sprintf(wide, "", ""))))
	defer classic.Close()
	raw := must.Get(os.ReadFile(gridfiles.NetCDF(t, "nc4", fmt.Sprintf(wide, `string id(n); string id:role = "x";`, `id = "_", "a, b";`))))
	withStrings := must.Get(Parse("f", raw, 1<<20))
	for _, f := range []*File{classic, withStrings} {
		var got []float64
		for _, name := range strings.Fields("a b c d e") {
			got = append(got, must.Get(f.Variable(name).All())...)
		}
		if want := []float64{200, 1, 60000, 9, 4e9, 1, -5e9, 1, 6e9, 1}; !slices.Equal(got, want) {
			t.Errorf("got %v, want %v", got, want)
		}
	}
	if id := withStrings.Variable("id"); !slices.Equal(must.Get(id.Texts()), []string{"_", "a, b"}) || id.Text("role") != "x" {
		t.Errorf("the ids are %q, with %v", must.Get(id.Texts()), id.Attributes)
	}
}

// written returns a file with two records of shorts, of which an odd number needs padding unless they are alone.
func written(t testing.TB, variables int) []byte {
	records, n := &Dimension{"t", 2, true}, &Dimension{"n", 3, false}
	h := Header{Dimensions: []*Dimension{records, n}, Attributes: Attributes{Text("title", "odd"), Numbers("k", Short, 7)}}
	for i := range variables {
		h.Variables = append(h.Variables, &Variable{Name: fmt.Sprint("v", i), Type: Short, Dimensions: h.Dimensions})
	}
	h.Variables = append(h.Variables, &Variable{Name: "fixed", Type: Byte, Dimensions: h.Dimensions[1:]})
	var out bytes.Buffer
	w := NewWriter(&out, h)
	for i := range 3 + 6*variables {
		if w.Close() == nil {
			t.Error("a file with too few values was closed")
		}
		_ = Put(w, i)
	}
	if err := w.Close(); err != nil || Put(w, 0) == nil {
		t.Errorf("closing gave %v, or a value too many was taken", err)
	}
	return out.Bytes()
}

func TestNcdumpReadsWhatIsWritten(t *testing.T) {
	for variables, want := range map[int]string{1: "v0 = 3, 4, 5, 6, 7, 8 ;", 2: "v0 = 3, 4, 5, 9, 10, 11 ; v1 = 6, 7, 8, 12, 13, 14 ;"} {
		path := filepath.Join(t.TempDir(), "f.nc")
		if err := os.WriteFile(path, written(t, variables), 0o644); err != nil {
			t.Fatal(err)
		}
		got := strings.Join(strings.Fields(gridfiles.Run(t, "", "ncdump", path)), " ")
		if !strings.Contains(got, `:title = "odd" ; :k = 7s ; data: `+want+" fixed = 0, 1, 2 ;") {
			t.Errorf("ncdump prints %s", got)
		}
	}
}

func TestAStreamedFileCountsItsRecords(t *testing.T) {
	raw := written(t, 1)
	copy(raw[4:], "\xff\xff\xff\xff")
	if got := must.Get(must.Get(Parse("f", raw, 0)).Variable("v0").All()); !slices.Equal(got, []float64{3, 4, 5, 6, 7, 8}) {
		t.Errorf("got %v", got)
	}
}

func TestDamageIsRefusedCheaply(t *testing.T) {
	whole := written(t, 1)
	for length := range len(whole) {
		_, err := Parse("cut.nc", whole[:length], 0)
		gridfiles.Refused(t, err, "cut.nc is ")
	}
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	for at := 4; at < len(whole); at += 4 {
		raw := slices.Clone(whole)
		copy(raw[at:], "\x00\xff\xff\xff")
		readEverything(t, raw)
	}
	if runtime.ReadMemStats(&after); after.TotalAlloc-before.TotalAlloc > 4<<20 {
		t.Errorf("false counts took %d bytes", after.TotalAlloc-before.TotalAlloc)
	}
}

func readEverything(t *testing.T, raw []byte) {
	f, err := Parse("f.nc", raw, 0)
	if err != nil {
		gridfiles.Refused(t, err, "f.nc")
		return
	}
	for _, v := range f.Variables {
		must.Get(v.All())
	}
}

type countingReader struct {
	io.ReaderAt
	bytes int
}

func (c *countingReader) ReadAt(b []byte, at int64) (int, error) {
	c.bytes += len(b)
	return c.ReaderAt.ReadAt(b, at)
}

func TestPickReadsOnlyWhatItNeeds(t *testing.T) {
	n := &Dimension{Name: "n", Length: 100_000}
	var out bytes.Buffer
	w := NewWriter(&out, Header{Dimensions: []*Dimension{n}, Variables: []*Variable{{Name: "v", Type: Int, Dimensions: []*Dimension{n}}}})
	for i := range n.Length {
		_ = Put(w, i)
	}
	if err := w.Close(); err != nil {
		t.Fatal(err)
	}
	data := &countingReader{ReaderAt: bytes.NewReader(out.Bytes())}
	v, got := must.Get(readClassic("f", data, int64(out.Len()))).Variables[0], make([]float64, 4)
	data.bytes = 0
	if err := v.Pick([]int{5, 7, 99_999, 6}, got); err != nil || !slices.Equal(got, []float64{5, 7, 99_999, 6}) || data.bytes != 20 {
		t.Errorf("got %v and %v from %d bytes", got, err, data.bytes)
	}
}

package netcdf

import (
	"bufio"
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"

	"github.com/tailfield/tailfield/internal/base/fault"
)

// Deflate packs no tighter than this, so a file that unpacks to more mostly holds nothing.
const tightestPacking, alwaysUnpacked = 1100, 1 << 30

// convert opens a classic copy of the NetCDF-4 file at a path. Messages cite the name.
func convert(name, path string) (*File, error) {
	if !installed("nccopy") && !installed("ncdump") {
		return nil, fault.Input("%s is NetCDF-4, which is read through nccopy or ncdump, and neither is installed; "+
			"install them (netcdf-bin on Debian, libnetcdf in conda), or save the file as classic NetCDF, "+
			`as with xarray's to_netcdf("out.nc", format="NETCDF3_64BIT")`, name)
	}
	path, err := filepath.Abs(path) // so that the tools take it for neither an option nor a URL
	if err != nil {
		return nil, err
	}
	dir, err := os.MkdirTemp("", "tailfield-netcdf-")
	if err != nil {
		return nil, fault.Input("%s is NetCDF-4, and there is no room for a classic copy: %w; set TMPDIR to another folder", name, err)
	}
	// Where the system allows it, the copy is read after its removal, and not even a kill then leaves it behind.
	defer func() { _ = os.RemoveAll(dir) }()
	classic := filepath.Join(dir, "classic.nc")
	if err := writeClassic(path, classic); err != nil {
		return nil, fault.Input("%s is NetCDF-4, and could not be converted: %s; if it is damaged or was cut short, download it again, "+
			"or else copy what is needed with: nccopy -k cdf5 -V NAMES %[1]s out.nc", name, strings.ReplaceAll(err.Error(), path, name))
	}
	disk, err := os.Open(classic)
	if err != nil {
		return nil, err
	}
	return adopt(name, disk, func() { _, _ = disk.Close(), os.RemoveAll(dir) })
}

func convertBytes(name string, raw []byte, limit int64) ([]byte, error) {
	disk, err := os.CreateTemp("", "tailfield-*.nc")
	if err != nil {
		return nil, err
	}
	defer func() { _ = os.Remove(disk.Name()) }()
	_, err = disk.Write(raw)
	if err := errors.Join(err, disk.Close()); err != nil {
		return nil, err
	}
	f, err := convert(name, disk.Name())
	if err != nil {
		return nil, err
	}
	defer f.Close()
	if got, _ := f.data.ReadAt(make([]byte, 1), limit); got > 0 {
		return nil, fault.Input("%s holds over %d MiB when unpacked, the limit for one such file; copy what is needed with: nccopy -V NAMES %[1]s out.nc", name, limit>>20)
	}
	return io.ReadAll(io.NewSectionReader(f.data, 0, limit))
}

func installed(tool string) bool {
	_, err := exec.LookPath(tool)
	return err == nil
}

// writeClassic prefers nccopy, which is far faster than ncdump but cannot convert strings.
func writeClassic(from, to string) error {
	if !installed("ncdump") {
		return run(nil, "nccopy", "-k", "cdf5", from, to)
	}
	var d *dump
	err := run(func(text *bufio.Reader) (err error) {
		d, err = parseDump(text)
		return err
	}, "ncdump", "-h", "-p", "9,17", from)
	if err != nil {
		return err
	}
	if err := d.checkSize(from); err != nil {
		return err
	}
	// Strings name stations. Beside a grid they are only remarks, such as ERA5's versions.
	if len(d.strings) == 0 || d.isGridded() {
		if run(nil, "nccopy", "-k", "cdf5", "-V", namesOf(d.numeric), from, to) == nil {
			return nil
		}
	}
	return d.transcribe(from, to)
}

func (d *dump) isGridded() bool {
	return d.Text("featureType") == "" && slices.ContainsFunc(d.numeric, func(v *Variable) bool { return len(v.Dimensions) > 2 })
}

func (d *dump) checkSize(path string) error {
	info, err := os.Stat(path)
	if err != nil {
		return err
	}
	total := 0.0
	for _, v := range slices.Concat(d.strings, d.numeric) {
		total += v.claimedBytes()
	}
	if !(total <= max(alwaysUnpacked, tightestPacking*float64(info.Size()))) {
		return fmt.Errorf("it has %d bytes, but its header claims %.0f", info.Size(), total)
	}
	return nil
}

// transcribe writes what ncdump prints. The strings are read first, since the header needs their widths.
func (d *dump) transcribe(from, to string) error {
	texts := map[*Variable][]string{}
	err := dumpValues(from, d.strings, func(v *Variable, t token) error {
		if !t.quoted {
			t.text = "" // a string that was never written
		}
		texts[v] = append(texts[v], t.text)
		return nil
	})
	if err != nil {
		return err
	}
	for _, v := range d.strings {
		width := &Dimension{Name: v.Name + " characters", Length: 1}
		for _, text := range texts[v] {
			width.Length = max(width.Length, len(text))
		}
		v.Dimensions, d.Dimensions = append(v.Dimensions, width), append(d.Dimensions, width)
	}
	d.Variables = slices.Concat(d.strings, d.numeric)
	disk, err := os.Create(to)
	if err != nil {
		return err
	}
	w := NewWriter(disk, d.Header)
	for _, v := range d.strings {
		for _, text := range texts[v] {
			_ = w.PutText(text, v.width()) // Close returns the error
		}
	}
	err = dumpValues(from, d.numeric, func(v *Variable, t token) error { return putToken(w, v, t) })
	return cmp.Or(err, w.Close(), disk.Close())
}

func (v *Variable) width() int { return product(v.Dimensions[max(0, len(v.Dimensions)-1):]) }

func putToken(w *Writer, v *Variable, t token) error {
	if v.Type == Char {
		return w.PutText(t.text, v.width())
	}
	if t.text == "_" {
		return Put(w, append(v.Find("_FillValue").Numbers, v.Type.Fill())[0])
	}
	value, _, err := parseConstant(t.text)
	return cmp.Or(err, Put(w, value))
}

// dumpValues visits the values of some variables, which are in the file's order.
func dumpValues(path string, variables []*Variable, visit func(*Variable, token) error) error {
	if len(variables) == 0 {
		return nil
	}
	return run(func(text *bufio.Reader) error { return parseValues(text, variables, visit) },
		"ncdump", "-p", "9,17", "-v", namesOf(variables), path)
}

func namesOf(variables []*Variable) string {
	names := make([]string, len(variables))
	for i, v := range variables {
		names[i] = v.Name
	}
	return strings.Join(names, ",")
}

// run gives a tool's output to read, unless that is nil. The error of a tool that fails is its own first line.
func run(read func(*bufio.Reader) error, tool string, args ...string) error {
	var complaint bytes.Buffer
	cmd := exec.Command(tool, args...)
	cmd.Stderr = &complaint
	out, err := cmd.StdoutPipe()
	if err != nil {
		return err
	}
	if err := cmd.Start(); err != nil {
		return err
	}
	if read != nil {
		err = read(bufio.NewReaderSize(out, 1<<16))
	}
	if err == nil || errors.Is(err, io.EOF) {
		_, _ = io.Copy(io.Discard, out) // Wait tells whether the tool ended well
	} else {
		_ = cmd.Process.Kill()
	}
	ended := cmd.Wait()
	if first, _, _ := strings.Cut(complaint.String(), "\n"); ended != nil && first != "" {
		return errors.New(first)
	}
	return cmp.Or(err, ended)
}

package netcdf

import (
	"bufio"
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// A dump is the root group of a NetCDF-4 file, as ncdump prints it in CDL. All its dimensions
// are fixed, and its types are CDF-2's. It leaves out what has no values, or a type of the user's own.
type dump struct {
	Header
	strings, numeric []*Variable
}

var cdlTypes = map[string]Type{
	"byte": Byte, "char": Char, "short": Short, "int": Int, "float": Float, "double": Double, "string": Char,
	"ubyte": UByte, "ushort": UShort, "uint": UInt, "int64": Int64, "uint64": UInt64,
}

// parseDump reads up to the values. A section starts at a line such as "variables:".
func parseDump(text *bufio.Reader) (*dump, error) {
	d, section := new(dump), ""
	if _, err := text.ReadString('\n'); err != nil { // the file's name
		return nil, err
	}
	for {
		heading, err := nextHeading(text)
		switch heading {
		case "data:", "group:", "}":
			return d, nil
		case "":
		default:
			section = heading
			continue
		}
		var statement []token
		if err == nil {
			err = readStatement(text, func(t token) error {
				statement = append(statement, t)
				return nil
			})
		}
		if err == nil {
			err = d.add(section, statement)
		}
		if err != nil {
			return nil, err
		}
	}
}

func (d *dump) add(section string, statement []token) error {
	colon := slices.Index(statement, token{text: ":", mark: true})
	switch {
	case len(statement) < 2 || section == "types:":
	case colon >= 0:
		d.addAttribute(statement[:colon], statement[colon+1:])
	case section == "dimensions:":
		return d.addDimension(statement)
	default:
		d.addVariable(statement)
	}
	return nil
}

// addDimension reads "lat = 3", or "time = UNLIMITED ; // (5 currently)", whose last token is the remark.
func (d *dump) addDimension(statement []token) error {
	length, err := strconv.Atoi(strings.TrimFunc(statement[len(statement)-1].text, func(r rune) bool { return r < '0' || r > '9' }))
	if length > 0 {
		d.Dimensions = append(d.Dimensions, &Dimension{Name: statement[0].text, Length: length})
	}
	return err
}

func (d *dump) addVariable(statement []token) {
	v := &Variable{Name: statement[1].text, Type: cdlTypes[statement[0].text]}
	for _, name := range statement[2:] {
		i := slices.IndexFunc(d.Dimensions, func(d *Dimension) bool { return d.Name == name.text })
		if i < 0 {
			return
		}
		v.Dimensions = append(v.Dimensions, d.Dimensions[i])
	}
	if v.Type > Double {
		// A double holds the unsigned and the long types well enough. A _FillValue of the variable's own replaces this one.
		v.Attributes, v.Type = Attributes{Numbers("_FillValue", Double, v.Type.Fill())}, Double
	}
	switch {
	case v.Type == 0:
		return
	case statement[0].text == "string":
		d.strings = append(d.strings, v)
	default:
		d.numeric = append(d.numeric, v)
	}
	d.Variables = append(d.Variables, v)
}

// addAttribute is given what stands before and after the colon: perhaps a type and a variable, and then a name and values.
func (d *dump) addAttribute(before, after []token) {
	owner := &d.Attributes
	if n := len(before); n > 1 || n == 1 && before[0].text != "string" {
		v := d.Variable(before[n-1].text)
		if v == nil {
			return
		}
		owner = &v.Attributes
	}
	if len(after) < 2 {
		return
	}
	a := Attribute{Name: after[0].text, Type: Char}
	for _, t := range after[1:] {
		if t.quoted {
			a.Text += t.text
		} else if value, kind, err := parseConstant(t.text); err == nil {
			a.Type, a.Numbers = kind, append(a.Numbers, value)
		}
	}
	*owner = append(slices.DeleteFunc(*owner, func(old Attribute) bool { return old.Name == a.Name }), a)
}

var suffixes = map[string]Type{"b": Byte, "s": Short, "f": Float}

// parseConstant reads a number, whose suffix gives its type.
func parseConstant(text string) (float64, Type, error) {
	digits := strings.TrimRight(text, "bsfLUSB")
	value, err := strconv.ParseFloat(digits, 64)
	if err != nil {
		return 0, Double, fmt.Errorf("ncdump printed %.40q for a number", text)
	}
	if kind, ok := suffixes[text[len(digits):]]; ok {
		return value, kind, nil
	}
	if digits == text && !strings.ContainsAny(text, ".eNI") {
		return value, Int, nil
	}
	return value, Double, nil
}

// parseValues reads a whole dump that has the values of these variables.
func parseValues(text *bufio.Reader, variables []*Variable, visit func(*Variable, token) error) error {
	if _, err := parseDump(text); err != nil {
		return err
	}
	for _, v := range variables {
		named := false
		err := readStatement(text, func(t token) error {
			if named {
				return visit(v, t)
			}
			if named = t.text == v.Name; !named {
				return fmt.Errorf("ncdump printed %.40q where %q was due", t.text, v.Name)
			}
			return nil
		})
		if err != nil {
			return err
		}
	}
	return nil
}

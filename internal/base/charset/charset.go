// Package charset turns text as editors and spreadsheets save it into UTF-8 with LF line ends.
package charset

import (
	"bytes"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/unicode/norm"
)

// Decode returns the text of a file and the name of its encoding.
func Decode(raw []byte) (text, name string) {
	from, name := detect(raw)
	if from != nil {
		if decoded, err := from.NewDecoder().Bytes(raw); err == nil {
			raw = decoded
		}
	}
	// Files that were joined end to end have a byte-order mark in the middle too.
	text = strings.ReplaceAll(string(raw), "\ufeff", "")
	for _, end := range []string{"\r\r\n", "\r\n", "\r"} {
		text = strings.ReplaceAll(text, end, "\n")
	}
	// macOS writes ü as u and an accent, which would make one id two.
	return norm.NFC.String(strings.TrimRight(text, "\x00\x1a")), name
}

func detect(raw []byte) (encoding.Encoding, string) {
	starts := func(mark string) bool { return bytes.HasPrefix(raw, []byte(mark)) }
	zeros := func(first int) bool { return len(raw) >= 4 && raw[first] == 0 && raw[first+2] == 0 }
	switch {
	case starts("\xff\xfe\x00\x00"), starts("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), "UTF-32"
	case starts("\xff\xfe"), zeros(1):
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), "UTF-16"
	case starts("\xfe\xff"), zeros(0):
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), "UTF-16"
	case utf8.Valid(raw), starts("\xef\xbb\xbf"):
		return nil, "UTF-8"
	}
	return charmap.Windows1252, "Latin-1"
}

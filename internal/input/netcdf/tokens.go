package netcdf

import (
	"bufio"
	"bytes"
	"strconv"
	"strings"
)

// A token of CDL is a word, a text in quotes, or the mark between a variable and its attribute.
type token struct {
	text         string
	quoted, mark bool
}

// nextHeading steps over empty lines and remarks, and over the next line too if it starts a section.
// Only such a line is not indented.
func nextHeading(text *bufio.Reader) (string, error) {
	for {
		next, err := text.Peek(1)
		if err != nil || next[0] == '\t' || next[0] == ' ' {
			return "", err
		}
		line, err := text.ReadString('\n')
		if words := strings.Fields(line); len(words) > 0 && words[0] != "//" {
			return words[0], nil
		}
		if err != nil {
			return "", err
		}
	}
}

// readStatement visits the tokens up to a semicolon, and a remark that follows it on its line.
func readStatement(text *bufio.Reader, visit func(token) error) error {
	var word []byte
	for {
		c, err := text.ReadByte()
		switch {
		case err != nil:
			return err
		case c == '\\':
			c, _ = text.ReadByte() // an error comes again with the next byte
			fallthrough
		case strings.IndexByte(" \t\r\n,=(){}:;\"", c) < 0:
			word = append(word, c)
			continue
		case len(word) > 0:
			if err := visit(token{text: string(word)}); err != nil {
				return err
			}
			word = word[:0]
		}
		switch c {
		case ':':
			err = visit(token{text: ":", mark: true})
		case '"':
			err = visit(token{text: readQuoted(text), quoted: true})
		case ';':
			rest, err := text.ReadString('\n')
			if _, remark, found := strings.Cut(rest, "//"); found {
				return visit(token{text: remark})
			}
			return err
		}
		if err != nil {
			return err
		}
	}
}

// readQuoted reads up to the closing quote, and undoes C's escapes.
func readQuoted(text *bufio.Reader) string {
	var plain bytes.Buffer
	for {
		c, err := text.ReadByte()
		if err != nil || c == '"' {
			return plain.String()
		}
		if c == '\\' {
			c = readEscape(text)
		}
		plain.WriteByte(c)
	}
}

func readEscape(text *bufio.Reader) byte {
	digits, _ := text.Peek(3) // fewer are no number
	if octal, err := strconv.ParseUint(string(digits), 8, 8); err == nil && len(digits) == 3 {
		_, _ = text.Discard(3)
		return byte(octal)
	}
	c, _ := text.ReadByte() // an error comes again with the next byte
	if i := strings.IndexByte("abfnrtv0", c); i >= 0 {
		return "\a\b\f\n\r\t\v\x00"[i]
	}
	return c
}

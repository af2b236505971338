package host

import (
	"fmt"

	"github.com/tailfield/tailfield/framework"
	"github.com/tailfield/tailfield/internal/plugin/driver"
	"github.com/tailfield/tailfield/internal/plugin/protocol"
)

// A table is what a stream must add up to, in blocks of whole groups of rows.
type table struct {
	what              string
	rows, cols, group int
	received          int
}

func (t *table) take(reply *protocol.Matrix) (framework.Matrix, error) {
	var d protocol.Decoder
	block := d.Matrix(reply)
	t.received += block.Rows
	switch {
	case d.Err != nil:
		return block, d.Err
	case block.Cols != t.cols:
		return block, fmt.Errorf("%d columns of %s instead of %d", block.Cols, t.what, t.cols)
	case block.Rows == 0 || block.Rows%t.group != 0:
		return block, fmt.Errorf("a block of %d rows of %s, which is not a positive multiple of %d", block.Rows, t.what, t.group)
	case t.received > t.rows:
		return block, fmt.Errorf("more than the %d rows of %s that were asked for", t.rows, t.what)
	}
	return block, driver.CheckFinite(t.what, block.Data)
}

func (t *table) finish() error {
	if t.received < t.rows {
		return fmt.Errorf("%d rows of %s instead of %d", t.received, t.what, t.rows)
	}
	return nil
}

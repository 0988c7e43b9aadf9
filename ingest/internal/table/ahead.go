package table

import "sync"

// Scan visits every row. Cells outside the wanted columns may be left empty.
// Rows are split on another core meanwhile, so visit must not read Names or Remarks.
func (t *Table) Scan(wanted []int, visit func(*Row) error) error {
	const batches, cellsInBatch = 4, 4096
	full, empty := make(chan *batch, batches), make(chan *batch, batches)
	for range batches - 1 {
		empty <- new(batch)
	}
	var splitting sync.WaitGroup
	defer splitting.Wait()
	defer close(empty)

	var failure error
	splitting.Go(func() {
		defer close(full)
		b := new(batch)
		failure = t.scan(wanted, func(row *Row) error {
			b.add(row)
			if len(b.cells)+len(b.rows) < cellsInBatch {
				return nil
			}
			full <- b
			b = <-empty
			if b == nil {
				return errEnough
			}
			return nil
		})
		if b != nil {
			full <- b
		}
	})
	for b := range full {
		for i := range b.rows {
			if err := visit(&b.rows[i]); err != nil {
				return err
			}
		}
		*b = batch{rows: b.rows[:0], cells: b.cells[:0]}
		empty <- b
	}
	return failure
}

type batch struct {
	rows  []Row
	cells []string
}

func (b *batch) add(row *Row) {
	start := len(b.cells)
	b.cells = append(b.cells, row.Cells...)
	b.rows = append(b.rows, Row{b.cells[start:], row.Number, row.Err})
}

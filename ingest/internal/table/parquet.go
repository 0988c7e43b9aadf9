package table

import (
	"errors"
	"fmt"
	"io"
	"math"
	"math/big"
	"strconv"
	"strings"
	"time"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/format"

	"github.com/thicket-graph/thicket/ingest/internal/unpack"
)

// parquetTable has a column for each leaf of the schema that is not in a list.
type parquetTable struct {
	file   *parquet.File
	leaves []parquet.LeafColumn
}

func openParquet(f unpack.File) (*Table, error) {
	t, p := &Table{Format: "Parquet", Unit: "row"}, new(parquetTable)
	t.scan = p.scan
	err := guarded(func() (err error) {
		if p.file, err = parquet.OpenFile(f, f.Size(), parquet.SkipPageIndex(true), parquet.SkipBloomFilters(true)); err != nil {
			return err
		}
		for _, path := range p.file.Schema().Columns() {
			if leaf, _ := p.file.Schema().Lookup(path...); leaf.MaxRepetitionLevel == 0 && !strings.HasPrefix(path[0], "__index_level_") {
				t.Names, p.leaves = append(t.Names, strings.Join(path, ".")), append(p.leaves, leaf)
			}
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	return t, p.checkExpansion(f.Size())
}

// checkExpansion holds Parquet, which can encode any number of equal rows in a few bytes, to the limit on archives.
func (p *parquetTable) checkExpansion(size int64) error {
	const leastRowSize = float64(len("a b\n"))
	var rows, bytes float64
	for _, group := range p.file.Metadata().RowGroups {
		rows, bytes = rows+math.Abs(float64(group.NumRows)), bytes+math.Abs(float64(group.TotalByteSize))
	}
	if max(rows*leastRowSize, bytes) > float64(unpack.Allowance(size)) {
		return unpack.ErrExpands
	}
	return nil
}

// guarded runs a call into the library, which panics on some damaged files.
func guarded(call func() error) (err error) {
	defer func() {
		if panicked := recover(); panicked != nil {
			err = fmt.Errorf("%v", panicked)
		}
		if err != nil {
			err = fmt.Errorf("the Parquet data is truncated or damaged: %w", err)
		}
	}()
	return call()
}

func (p *parquetTable) scan(wanted []int, visit func(*Row) error) error {
	row := &Row{Cells: make([]string, len(p.leaves))}
	for _, group := range p.file.RowGroups() {
		if err := p.scanGroup(group, wanted, row, visit); err != nil {
			return err
		}
	}
	return nil
}

func (p *parquetTable) scanGroup(group parquet.RowGroup, wanted []int, row *Row, visit func(*Row) error) error {
	readers := make([]*columnReader, len(wanted))
	for i, column := range wanted {
		leaf := p.leaves[column]
		err := guarded(func() error {
			readers[i] = &columnReader{source: parquet.NewColumnChunkValueReader(group.ColumnChunks()[leaf.ColumnIndex]), spell: speller(leaf.Node.Type())}
			return nil
		})
		if err != nil {
			return err
		}
		defer readers[i].source.Close()
	}
	for range group.NumRows() {
		for i, r := range readers {
			if len(r.ends) == 0 {
				if err := guarded(r.fill); err != nil {
					return err
				}
			}
			row.Cells[wanted[i]], r.start, r.ends = r.text[r.start:r.ends[0]], r.ends[0], r.ends[1:]
		}
		row.Number++
		if err := visit(row); err != nil {
			return err
		}
	}
	return nil
}

// columnReader spells a column's values, many to a string.
type columnReader struct {
	source parquet.ColumnChunkValueReader
	spell  func([]byte, parquet.Value) []byte
	values [1024]parquet.Value
	text   string
	start  int   // of the next cell in text
	ends   []int // of it and those after it
}

func (r *columnReader) fill() error {
	n, err := r.source.ReadValues(r.values[:])
	if err != nil && !errors.Is(err, io.EOF) {
		return err
	} else if n == 0 {
		return io.ErrUnexpectedEOF
	}
	text := make([]byte, 0, len(r.text))
	r.start, r.ends = 0, make([]int, n)
	for i, v := range r.values[:n] {
		if !v.IsNull() {
			text = r.spell(text, v)
		}
		r.ends[i] = len(text)
	}
	r.text = string(text)
	return nil
}

const localTime = "2006-01-02T15:04:05.999999999"

// speller returns how to write values of a type as a CSV export would, but without loss.
func speller(t parquet.Type) func([]byte, parquet.Value) []byte {
	var logical format.LogicalTypeValue
	if t.LogicalType() != nil {
		logical = t.LogicalType().Value
	}
	switch logical := logical.(type) {
	case *format.TimestampType:
		layout, perSecond := localTime, int64(time.Second/logical.Unit.Value.Duration())
		if logical.IsAdjustedToUTC {
			layout = time.RFC3339Nano
		}
		return func(b []byte, v parquet.Value) []byte {
			return time.Unix(v.Int64()/perSecond, v.Int64()%perSecond*(1e9/perSecond)).UTC().AppendFormat(b, layout)
		}
	case *format.DateType:
		return func(b []byte, v parquet.Value) []byte {
			return time.Unix(86400*int64(v.Int32()), 0).UTC().AppendFormat(b, time.DateOnly)
		}
	case *format.DecimalType:
		return func(b []byte, v parquet.Value) []byte { return appendDecimal(b, v, int(logical.Scale)) }
	case *format.UUIDType:
		return func(b []byte, v parquet.Value) []byte {
			id := v.ByteArray()
			return fmt.Appendf(b, "%x-%x-%x-%x-%x", id[:4], id[4:6], id[6:8], id[8:10], id[10:])
		}
	case *format.IntType:
		if !logical.IsSigned {
			mask := uint64(math.MaxUint64) >> (64 - logical.BitWidth)
			return func(b []byte, v parquet.Value) []byte { return strconv.AppendUint(b, v.Uint64()&mask, 10) }
		}
	}
	return appendPlain
}

func appendPlain(b []byte, v parquet.Value) []byte {
	switch v.Kind() {
	case parquet.Boolean:
		return strconv.AppendBool(b, v.Boolean())
	case parquet.Int32:
		return strconv.AppendInt(b, int64(v.Int32()), 10)
	case parquet.Int64:
		return strconv.AppendInt(b, v.Int64(), 10)
	case parquet.Int96: // Spark's timestamp: nanoseconds into a Julian day
		const unixEpochDay = 2440588
		words := v.Int96()
		return time.Unix(86400*(int64(words[2])-unixEpochDay), int64(words[1])<<32|int64(words[0])).UTC().AppendFormat(b, time.RFC3339Nano)
	case parquet.Float:
		return strconv.AppendFloat(b, float64(v.Float()), 'f', -1, 32)
	case parquet.Double:
		return strconv.AppendFloat(b, v.Double(), 'f', -1, 64)
	}
	return append(b, v.ByteArray()...)
}

func appendDecimal(b []byte, v parquet.Value, scale int) []byte {
	unscaled := new(big.Int)
	switch v.Kind() {
	case parquet.Int32:
		unscaled.SetInt64(int64(v.Int32()))
	case parquet.Int64:
		unscaled.SetInt64(v.Int64())
	default: // big-endian two's complement
		bytes := v.ByteArray()
		unscaled.SetBytes(bytes)
		if len(bytes) > 0 && bytes[0] >= 0x80 {
			unscaled.Sub(unscaled, new(big.Int).Lsh(big.NewInt(1), uint(8*len(bytes))))
		}
	}
	b = unscaled.Append(b, 10)
	if scale != 0 {
		b = strconv.AppendInt(append(b, 'e'), int64(-scale), 10)
	}
	return b
}

package totals

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"weir/internal/sinks/prometheus/naming"
	"weir/internal/text/numeral"
	"weir/metric"
)

// A Row is a series as PromQL writes it, and a value.
type Row struct{ Series, Value string }

// Describe returns the latest sample of each series in blocks from Totals.
func (r *Reader) Describe(blocks []*metric.Block) (rows []Row) {
	places := map[string]int{}
	for _, b := range blocks {
		r.Each(b, func(s Sample) {
			row := s.describe()
			if i, ok := places[row.Series]; ok {
				rows[i] = row
			} else {
				places[row.Series], rows = len(rows), append(rows, row)
			}
		})
	}
	return rows
}

func (s *Sample) describe() Row {
	var name string
	var labels []string
	for _, l := range s.Labels {
		if l.Key == naming.NameLabel {
			name = l.Value
		} else {
			labels = append(labels, l.Key+"="+strconv.Quote(l.Value))
		}
	}
	value := "stale"
	if math.IsNaN(s.Value) && math.Float64bits(s.Value) != staleBits {
		value = "NaN"
	} else if numeral.IsFinite(s.Value) {
		value = string(numeral.Append(nil, s.Value))
		if s.Native != nil {
			value = fmt.Sprintf("histogram: count %d, sum %s", s.Native.Count, value)
		}
	}
	return Row{name + "{" + strings.Join(labels, ",") + "}", value}
}

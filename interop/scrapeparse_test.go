package interop

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"net/http"
	"strconv"
	"strings"

	dto "github.com/prometheus/client_model/go"
	"github.com/prometheus/common/expfmt"
	"github.com/prometheus/common/model"
	"github.com/prometheus/prometheus/model/exemplar"
	"github.com/prometheus/prometheus/model/labels"
	"github.com/prometheus/prometheus/model/textparse"
)

const (
	textFormat        = "text/plain; version=0.0.4"
	openMetricsFormat = "application/openmetrics-text; version=1.0.0"
	protobufFormat    = "application/vnd.google.protobuf; proto=io.prometheus.client.MetricFamily; encoding=delimited"
)

// A parsedPage is what Prometheus's parser makes of a scrape.
type parsedPage struct {
	values    map[string]float64 // by name and labels
	natives   int
	exemplars int
}

// scrape fails unless Prometheus's parsers accept a page, and it repeats no series.
func (a *scrapedAgent) scrape(format string) (parsedPage, error) {
	request, _ := http.NewRequest(http.MethodGet, "http://"+a.page.String()+"/metrics", nil)
	request.Header.Set("Accept", format)
	response, err := (&http.Client{Timeout: patience}).Do(request)
	if err != nil {
		return parsedPage{}, err
	}
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	contentType := response.Header.Get("Content-Type")
	if err != nil || response.StatusCode != http.StatusOK || !strings.HasPrefix(contentType, format) {
		return parsedPage{}, errors.Join(err, fmt.Errorf("got %s as %s", response.Status, contentType))
	}
	page, err := parsePage(body, contentType)
	if err == nil && format != openMetricsFormat { // which expfmt cannot read
		err = decodeFamilies(body, expfmt.ResponseFormat(response.Header))
	}
	return page, err
}

func parsePage(body []byte, contentType string) (parsedPage, error) {
	page := parsedPage{values: map[string]float64{}}
	parser, err := textparse.New(body, contentType, nil, textparse.ParserOptions{KeepClassicOnClassicAndNativeHistograms: true})
	for err == nil {
		var entry textparse.Entry
		entry, err = parser.Next()
		if err == nil && (entry == textparse.EntrySeries || entry == textparse.EntryHistogram) {
			err = page.take(parser, entry)
		}
	}
	if errors.Is(err, io.EOF) {
		return page, nil
	}
	return page, err
}

func (p *parsedPage) take(parser textparse.Parser, entry textparse.Entry) error {
	var set labels.Labels
	parser.Labels(&set)
	_, hasRepeatedKey := set.HasDuplicateLabelNames()
	if hasRepeatedKey || !set.IsValid(model.LegacyValidation) {
		return fmt.Errorf("%s has invalid labels", set)
	}
	for e := (exemplar.Exemplar{}); parser.Exemplar(&e); p.exemplars++ {
		if !e.Labels.IsValid(model.LegacyValidation) {
			return fmt.Errorf("%s has an exemplar with invalid labels: %s", set, e.Labels)
		}
	}
	if entry == textparse.EntryHistogram {
		p.natives++
		_, _, native, _ := parser.Histogram()
		return native.Validate()
	}
	name := set.Get(model.MetricNameLabel)
	series := name + labels.NewBuilder(set).Del(model.MetricNameLabel).Labels().String()
	if _, isRepeated := p.values[series]; isRepeated {
		return fmt.Errorf("%s is repeated", series)
	}
	_, _, p.values[series] = parser.Series()
	return nil
}

// decodeFamilies is the stricter check of names and types, which other scrapers make. A family
// may go on in the next message.
func decodeFamilies(body []byte, format expfmt.Format) error {
	decoder, seen := expfmt.NewDecoder(bytes.NewReader(body), format), map[string]bool{}
	previous := new(dto.MetricFamily)
	for {
		var family dto.MetricFamily
		err := decoder.Decode(&family)
		switch {
		case errors.Is(err, io.EOF):
			return nil
		case err != nil:
			return err
		case seen[family.GetName()] && (family.GetName() != previous.GetName() || family.GetType() != previous.GetType()):
			return errors.New("the family " + strconv.Quote(family.GetName()) + " is repeated")
		}
		seen[family.GetName()], previous = true, &family
	}
}

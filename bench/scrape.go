package main

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"net/http"
	"regexp"
	"strconv"
	"time"
)

// scrape asks for no compression, which would be charged to the daemon.
func scrape(ctx context.Context, url string, page io.Writer) error {
	return scrapeWith(ctx, url, page, false)
}

func scrapeWith(ctx context.Context, url string, page io.Writer, isGzip bool) error {
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, url, nil)
	if err != nil {
		return err
	}
	client := http.Client{Timeout: time.Minute, Transport: &http.Transport{DisableCompression: !isGzip, DisableKeepAlives: true}}
	response, err := client.Do(request)
	if err != nil {
		return err
	}
	defer func() { _ = response.Body.Close() }()
	if response.StatusCode != http.StatusOK {
		return fmt.Errorf("scrape %s: %s", url, response.Status)
	}
	_, err = io.Copy(page, response.Body)
	return err
}

// scrapedTotal adds up the load's counters among the given metric names. The format is
// https://prometheus.io/docs/instrumenting/exposition_formats/.
func scrapedTotal(page []byte, names *regexp.Regexp) (sum float64) {
	for line := range bytes.Lines(page) {
		nameEnd := bytes.IndexAny(line, "{ ")
		if nameEnd < 0 || !isLoadCounter(line[:nameEnd]) || !names.Match(line[:nameEnd]) {
			continue
		}
		labelsEnd := max(nameEnd, bytes.LastIndexByte(line, '}')+1)
		fields := bytes.Fields(line[labelsEnd:]) // the value, and perhaps a time
		if len(fields) == 0 {
			continue
		}
		value, err := strconv.ParseFloat(string(fields[0]), 64)
		if err == nil && value > 0 {
			sum += value
		}
	}
	return sum
}

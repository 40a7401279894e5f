package page

// sinkReasons says what happened to the points, values or scrapes that a sink counts, by the name of the count in /stats.
func sinkReasons() map[string]string {
	return map[string]string{
		// discarded_by_reason
		"queue_full":   "the backlog outgrew queue_size",
		"spool_full":   "the backlog outgrew spool_size",
		"damaged":      "the spool could not be read back",
		"rejected":     "the store refused the request for good; the log has its answer",
		"server_error": "the store kept answering the request with status 500",

		// totals.left_out
		"text":            "the value is a string, and this sink takes only numbers",
		"negative":        "a counter fell, which the store would take for a reset; send it as a gauge",
		"bad_time":        "the line’s own timestamp is too old, too far ahead, or not after the last of its series",
		"totals_full":     "there was no room for a new series; raise totals_size or limits.memory",
		"clash":           "the name is taken by a series of another type, or by one of Weir’s own",
		"too_many_labels": "the series has more labels than max_labels",
		"label_too_long":  "the name or a label is longer than max_label_length",

		"overflowed":      "the value was infinite or not a number",
		"damaged_records": "the damage is skipped, and the rest of the spool is sent",
		"coarsened":       "the totals were short of room; raise totals_size or limits.memory",
		"failed":          "the scraper hung up or timed out, or the page could not be finished",
		"left_out":        "the format that the scraper chose cannot show every name, such as x_created beside a histogram x in OpenMetrics",
	}
}

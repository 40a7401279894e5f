// Package refusal lists the reasons for which a line or a value is refused.
package refusal

// Reason says why a line was refused.
type Reason uint8

// The reasons. Package parser exports most of them, so their numbers must not change.
const (
	None Reason = iota
	NoValue
	NoType
	BadType
	BadValue
	NegativeTimer
	BadRate
	BadField
	EmptyName
	TooLong
	TooManyTags
	InvalidUTF8
	BadMType
	NoMType
	NoUnit
	UnknownUnit
	BadTime
	BadEvent
	BadCheck
	WrongUnit
	// These are no fault of the line.
	Dropped
	NoEventSink
	// These are faults again. They come last so that the others keep their numbers.
	Pickle // a caller's to find, since it concerns a whole stream
	RanTogether
	NoTime
	SpaceInPath
	PlaintextOff
	Carbon2Off
	PackedOff
	// These are for statsd_exporter's grammar.
	MixedTags
	PackedType
	UnknownField
	UnsupportedType
	TimerRate
	NegativeCounter
	TypeConflict
	endOfReasons
)

// Reasons returns every reason, in rising order.
func Reasons() []Reason {
	var all []Reason
	for r := None + 1; r < endOfReasons; r++ {
		all = append(all, r)
	}
	return all
}

// IsFault reports whether the line was wrong, and not just unwanted.
func (r Reason) IsFault() bool { return r != Dropped && r != NoEventSink && r < endOfReasons }

// String returns the name under which the reason is counted.
func (r Reason) String() string {
	name, _ := r.describe()
	return name
}

// Explain says what is wrong with the line.
func (r Reason) Explain() string {
	_, text := r.describe()
	return text
}

func (r Reason) describe() (name, text string) {
	switch r {
	case NoValue:
		return "no_value", "there is no value; a line looks like name:1|c, or path 1 TIMESTAMP"
	case NoType:
		return "no_type", "a value has no type after it, such as |c"
	case BadType:
		return "bad_type", "the type is not one of c, g, ms, h, d, s and m"
	case BadValue:
		return "bad_value", "a value is not a finite number; if it has a comma, as in 21,5, check the sender's locale"
	case NegativeTimer:
		return "negative_timer", "a time in ms is negative; the types h and d allow that, and so does timers.allow_negative"
	case BadRate:
		return "bad_rate", "the sample rate is not a number above zero; if it has a comma, as in 0,5, check the sender's locale"
	case BadField:
		return "bad_field", "a number follows the type; a sample rate is written |@0.5"
	case EmptyName:
		return "empty_name", "the name has no letter, digit or other character that Graphite can store"
	case TooLong:
		return "too_long", "the line, its name, a node of that, its tags or its attachments are too long"
	case TooManyTags:
		return "too_many_tags", "there are too many tags"
	case InvalidUTF8:
		return "invalid_utf8", "a tag, a path or an event is not valid UTF-8"
	case BadMType:
		return "bad_mtype", "mtype is not one of count, rate, gauge, counter and timestamp"
	case NoMType:
		return "no_mtype", "strict Metrics 2.0 needs an mtype tag"
	case NoUnit:
		return "no_unit", "strict Metrics 2.0 needs a unit tag, which may be empty"
	case UnknownUnit:
		return "unknown_unit", "strict Metrics 2.0 does not know the unit"
	case BadTime:
		return "bad_time", "the timestamp is not in Unix seconds"
	case BadEvent:
		return "bad_event", "an event is not _e{TITLE LENGTH,TEXT LENGTH}:title|text, with lengths in bytes"
	case BadCheck:
		return "bad_check", "a service check is not _sc|name|status, with a status from 0 to 3"
	case WrongUnit:
		return "wrong_unit", "the unit cannot be converted to that of a view"
	case TypeConflict:
		return "type_conflict", "a metric of another type has this name in Prometheus, or one that clashes with it; a mapping can rename either"
	case Dropped:
		return "dropped", "an upgrade rule or a mapping drops the series"
	case NoEventSink:
		return "no_event_sink", "events go to JSON sinks, and there is none"
	}
	return r.describeSenderFault()
}

// describeSenderFault covers the reasons that a setting of the sender or of the agent can cure.
func (r Reason) describeSenderFault() (name, text string) {
	switch r {
	case Pickle:
		return "pickle", "this is Graphite's pickle protocol, which Weir does not read; have the sender use plaintext, " +
			"with DESTINATION_PROTOCOL = line in carbon-relay, or graphiteProtocol: 'text' in Etsy StatsD"
	case RanTogether:
		return "ran_together", "two lines have run together; the sender must end each with a line feed"
	case NoTime:
		return "no_time", "the timestamp is missing; a Graphite or Carbon 2.0 line ends in a value and a time in Unix seconds, or -1 for now"
	case SpaceInPath:
		return "space_in_path", "a Graphite path or tag has a space in it; a Carbon 2.0 line has two spaces after its key=value tags"
	case PlaintextOff:
		return "plaintext_off", "this is Graphite plaintext, and that dialect is turned off; set dialects.plaintext = true"
	case Carbon2Off:
		return "carbon2_off", "this is Carbon 2.0, and that dialect is turned off; set dialects.carbon2 = true"
	case PackedOff:
		return "packed_off", "the name has a colon, or values are packed while dialects.packed is off; only the last value is read"
	}
	return r.describeExporterFault()
}

// describeExporterFault covers the lines that only exporter.lines refuses.
func (r Reason) describeExporterFault() (name, text string) {
	switch r {
	case MixedTags:
		return "mixed_tags", "the line has tags both in its name and after |#; with exporter.lines it may have one or the other"
	case PackedType:
		return "packed_type", "the name has a colon, or values are packed; with exporter.lines only ms, h and d may have several"
	case UnknownField:
		return "unknown_field", "a field is empty or unknown, or there are too many; exporter.lines reads @rate, #tags, c:, e:, card: and T"
	case UnsupportedType:
		return "unsupported_type", "with exporter.lines the type is one of c, g, ms, h and d, and there are no sets"
	case TimerRate:
		return "timer_rate", "with exporter.lines a timer whose sample rate is not from 0 to 1 is observed no times"
	case NegativeCounter:
		return "negative_counter", "with exporter.lines a counter cannot fall; send a gauge with a signed value instead"
	}
	return "unknown", ""
}

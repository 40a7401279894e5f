// Package stats records measurements in Go applications.
//
// A [Measure] says what is measured: it has a unique name, a description and a
// unit, and its values are either int64 or float64. A [Measurement] is one such
// value. A [Tag] says what a measurement is about, and travels in a context; see
// [WithTags].
//
// A [Recorder] owns measures and takes their measurements. There are two kinds,
// and code that records need not know which it has:
//
//   - [Dial] returns one that sends each measurement to a Weir agent.
//     [Recorder.SendAs] and the agent's own settings say how to aggregate it.
//   - [New] returns one that aggregates in process. A [View] says how: it keeps
//     one [Row] for each combination of the tags that it names as columns.
//     [Recorder.Data] reads a view, and [Recorder.Flush] hands all of them to sinks.
//
// [Recorder.RecordWith] adds tags that do not enter the context, and attachments,
// such as a trace's ID, which make a measurement an [Exemplar] of its bucket.
//
// Recording never waits for the network and returns no error. What cannot be
// recorded is counted in [Recorder.Counts]. Every method is safe for concurrent use.
//
// # In process
//
// A cumulative row is flushed with its start time and its growth a second since the last flush.
// A Count or a Sum has mtype=counter, or mtype=count in a Delta view. Rows whose tags are
// equal once made safe are merged. The encoders are in the packages under weir/flush.
//
// An int64 is exact over its whole range; past that, sinks leave the value out. A distribution's
// row takes up to 8 KiB, and 1 KiB for each power of two in which it has a value. A row
// that cores contend for is spread over as many as 16 more copies.
//
// # To an agent
//
// Lines are packed in order into datagrams of at most 1,432 bytes, and a longer line goes alone.
// They are sent after [DialOptions].FlushPeriod, or once about 32 KiB wait. After an error the
// address is looked up again, at most once a second. Descriptions are not sent. A negative
// last value follows a line of 0, since StatsD reads a sign as a change.
//
// # Names and tags
//
// No text can break a line, or add a field or a tag to it. [Recorder.Data] has the text as it was
// given, and attachments keep every byte. Attachments and descriptions may have 4 KiB each.
// Sinks and agents get names and tags made safe for carbon, as in docs/input.md, and besides:
//
//   - In a name, "=" becomes "_", and a node such as "unit_is_B" gets "_" in front.
//   - Invalid UTF-8 in a tag becomes U+FFFD.
//   - The keys mtype, unit and target_type get "_" in front. A distribution's keys stat,
//     bin_max and orig_unit get "orig_" in front.
//   - To an agent, "," and "|" become "_", as do ":" in a key and a byte-order mark that ends a
//     value. The key "name" is sent unchanged. The agent then treats the tags as any sender's.
package stats

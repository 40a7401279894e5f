package listener

// BufferHint says what to do when less receive buffer was granted than asked for.
const BufferHint = "ask for less: Windows has no limit to raise"

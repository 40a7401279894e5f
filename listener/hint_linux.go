package listener

// BufferHint says what to do when less receive buffer was granted than asked for.
const BufferHint = "raise the sysctl net.core.rmem_max"

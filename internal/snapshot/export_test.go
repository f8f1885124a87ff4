package snapshot

// Frame lets tests encode any content.
var Frame = frame

package rtypes

// entrySize is the length in bytes of E1 in asm_arm64.s.
const entrySize = 24

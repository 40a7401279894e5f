#include "textflag.h"

// A byte is allowed if the entries for its two halves share a bit. The bits stand
// for the ranges "-.", "0-9", "A-O" and "a-o", "P-Z_", and "p-z".
DATA byLowHalf<>+0(SB)/8, $0x1e1e1e1e1e1e1e1a
DATA byLowHalf<>+8(SB)/8, $0x0c050504041c1e1e
GLOBL byLowHalf<>(SB), RODATA|NOPTR, $16

DATA byHighHalf<>+0(SB)/8, $0x1004080402010000
DATA byHighHalf<>+8(SB)/8, $0
GLOBL byHighHalf<>(SB), RODATA|NOPTR, $16

DATA bytes<>+0(SB)/4, $"\x0f\x0f\x0f\x0f"
DATA bytes<>+4(SB)/4, $"...."
DATA bytes<>+8(SB)/4, $"____"
DATA bytes<>+12(SB)/4, $"iiii"
DATA bytes<>+16(SB)/4, $"ssss"
GLOBL bytes<>(SB), RODATA|NOPTR, $20

// func plainPrefixAVX2(text string) int
TEXT ·plainPrefixAVX2(SB), NOSPLIT, $0-24
	MOVQ           text_base+0(FP), SI
	VBROADCASTI128 byLowHalf<>(SB), Y8
	VBROADCASTI128 byHighHalf<>(SB), Y9
	VPBROADCASTD   bytes<>+0(SB), Y10
	VPBROADCASTD   bytes<>+4(SB), Y11
	VPBROADCASTD   bytes<>+8(SB), Y12
	VPBROADCASTD   bytes<>+12(SB), Y13
	VPBROADCASTD   bytes<>+16(SB), Y14
	VPXOR          Y7, Y7, Y7
	MOVQ           $-32, AX

block:
	ADDQ     $32, AX
	VMOVDQU  (SI)(AX*1), Y0
	VPSRLW   $4, Y0, Y1
	VPAND    Y10, Y1, Y1
	VPSHUFB  Y1, Y9, Y1
	VPSHUFB  Y0, Y8, Y2
	VPAND    Y1, Y2, Y1
	VPCMPEQB Y7, Y1, Y1 // not allowed

	VPCMPEQB Y0, Y11, Y2
	VPCMPEQB 1(SI)(AX*1), Y11, Y3
	VPAND    Y2, Y3, Y2
	VPOR     Y2, Y1, Y1 // ".."

	VPCMPEQB Y0, Y12, Y2
	VPCMPEQB 1(SI)(AX*1), Y13, Y3
	VPCMPEQB 2(SI)(AX*1), Y14, Y4
	VPCMPEQB 3(SI)(AX*1), Y12, Y5
	VPAND    Y2, Y3, Y2
	VPAND    Y4, Y5, Y4
	VPAND    Y2, Y4, Y2
	VPOR     Y2, Y1, Y1 // "_is_"

	VPMOVMSKB Y1, CX
	BSFL      CX, CX
	JZ        block
	ADDQ      CX, AX
	VZEROUPPER
	MOVQ      AX, ret+16(FP)
	RET

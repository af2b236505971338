//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// The numbers 0 to 8, and the bytes of a quintic and of four sums.
DATA numbers<>+0(SB)/8, $0.0
DATA numbers<>+8(SB)/8, $1.0
DATA numbers<>+16(SB)/8, $2.0
DATA numbers<>+24(SB)/8, $3.0
DATA numbers<>+32(SB)/8, $4.0
DATA numbers<>+40(SB)/8, $5.0
DATA numbers<>+48(SB)/8, $6.0
DATA numbers<>+56(SB)/8, $7.0
DATA numbers<>+64(SB)/8, $8.0
DATA numbers<>+72(SB)/8, $48.0
DATA numbers<>+80(SB)/8, $32.0
GLOBL numbers<>(SB), RODATA|NOPTR, $88

// BEGIN leaves the table in DI, 0 in Z20, the first cell of each of 8 entries in Z21, and the step to the next 8 in Z22.
// CX counts the entries that are done.
#define BEGIN \
	MOVQ         r+0(FP), AX             \
	MOVQ         row_table(AX), DI       \
	XORQ         CX, CX                  \
	VPXORQ       Z20, Z20, Z20           \
	VBROADCASTSD row_stride(AX), Z22     \
	VMULPD       numbers<>(SB), Z22, Z21 \
	VMULPD.BCST  numbers<>+64(SB), Z22, Z22

// LOCATE takes the next 8 entries. K1 picks those that are inside and K2 those that are outside. Z0 holds the
// pieces' arguments, and the frame their offsets in the table, for cells of a size. The others have 0 for both.
#define LOCATE(size) \
	MOVQ             row_count(AX), DX             \
	SUBQ             CX, DX                        \
	MOVQ             $8, BX                        \
	CMPQ             DX, BX                        \
	CMOVQGT          BX, DX                        \
	MOVQ             $0xff, BX                     \
	BZHIQ            DX, BX, BX                    \
	KMOVW            BX, K3                        \
	MOVQ             row_x(AX), SI                 \
	VMOVUPD.Z        (SI)(CX*8), K3, Z0            \
	VMULPD.BCST      row_perCell(AX), Z0, Z0       \
	VSUBPD.BCST      row_first(AX), Z0, Z0         \
	VCMPPD           $0x07, Z0, Z0, K3, K2         \
	VCMPPD           $0x1d, Z20, Z0, K3, K1        \
	VCMPPD.BCST      $0x12, row_cells(AX), Z0, K1, K1 \
	KANDNW           K2, K1, K2                    \
	VRNDSCALEPD      $9, Z0, Z1                    \
	VMINPD.BCST      row_last(AX), Z1, Z1          \
	VSUBPD           Z1, Z0, Z0                    \
	VMULPD.BCST.Z    row_width(AX), Z0, K1, Z0     \
	VADDPD           Z21, Z1, Z1                   \
	VMULPD.BCST.Z    size, Z1, K1, Z1              \
	VCVTTPD2QQ       Z1, Z1                        \
	VMOVDQU64        Z1, (SP)                      \
	MOVQ             (SP), R8                      \
	MOVQ             8(SP), R9                     \
	MOVQ             16(SP), R10                   \
	MOVQ             24(SP), R11                   \
	MOVQ             32(SP), R12                   \
	MOVQ             40(SP), R13                   \
	MOVQ             48(SP), BX                    \
	MOVQ             56(SP), DX

#define NEXT \
	VADDPD Z22, Z21, Z21     \
	ADDQ   $8, CX            \
	CMPQ   CX, row_count(AX) \
	JLT    loop

// PAIR fetches two neighbouring coefficients of the 8 pieces. That is quicker than a gather.
#define PAIR(at, low, high) \
	VMOVUPD      at(DI)(R8*1), X1          \
	VMOVUPD      at(DI)(R9*1), X2          \
	VINSERTF64X2 $1, at(DI)(R10*1), Z1, Z1 \
	VINSERTF64X2 $1, at(DI)(R11*1), Z2, Z2 \
	VINSERTF64X2 $2, at(DI)(R12*1), Z1, Z1 \
	VINSERTF64X2 $2, at(DI)(R13*1), Z2, Z2 \
	VINSERTF64X2 $3, at(DI)(BX*1), Z1, Z1  \
	VINSERTF64X2 $3, at(DI)(DX*1), Z2, Z2  \
	VUNPCKLPD    Z2, Z1, low               \
	VUNPCKHPD    Z2, Z1, high

// HORNER takes the value in Z8 and the slope in Z9 one coefficient further.
#define HORNER(c) \
	VFMADD213PD Z8, Z0, Z9 \
	VFMADD213PD c, Z0, Z8

TEXT ·fillAVX512(SB), NOSPLIT, $64-9
	BEGIN
	KXORW K4, K4, K4

loop:
	LOCATE(numbers<>+72(SB))
	KORW        K2, K4, K4
	PAIR(32, Z8, Z9)
	VFMADD231PD Z9, Z0, Z8
	PAIR(16, Z4, Z5)
	HORNER(Z5)
	HORNER(Z4)
	PAIR(0, Z4, Z5)
	HORNER(Z5)
	HORNER(Z4)
	MOVQ        row_values(AX), SI
	VMOVUPD     Z8, K1, (SI)(CX*8)
	MOVQ        row_slopes(AX), SI
	TESTQ       SI, SI
	JZ          next
	VMOVUPD     Z9, K1, (SI)(CX*8)

next:
	NEXT
	KORTESTW K4, K4
	SETNE    outside+8(FP)
	VZEROUPPER
	RET

// ADD adds the two halves of an entry's four terms, each one lane of a register, to its sums.
#define ADD(lane, low, high, offset) \
	VEXTRACTF64X2 $lane, low, X1         \
	VEXTRACTF64X2 $lane, high, X2        \
	VINSERTF128   $1, X2, Y1, Y1         \
	VADDPD        (DI)(offset*1), Y1, Y1 \
	VMOVUPD       Y1, (DI)(offset*1)

// An entry that is not inside adds zeros to the first sums.
TEXT ·collectAVX512(SB), NOSPLIT, $64-8
	BEGIN
	VBROADCASTSD numbers<>+8(SB), Z23

loop:
	LOCATE(numbers<>+80(SB))

	// Z4 to Z7 become the four terms. Z3 is one over the slope.
	MOVQ        row_values(AX), SI
	VMOVUPD.Z   (SI)(CX*8), K1, Z4
	MOVQ        row_slopes(AX), SI
	VMOVUPD.Z   (SI)(CX*8), K1, Z3
	VCMPPD      $0x04, Z20, Z3, K2
	VDIVPD.Z    Z3, Z23, K2, Z3
	VMOVAPD     Z3, Z5
	VFMADD231PD Z4, Z0, Z5
	VADDPD      Z3, Z5, Z6
	VADDPD      Z3, Z6, Z7
	VMULPD      Z0, Z6, Z6
	VMULPD      Z0, Z7, Z7
	VMULPD      Z0, Z7, Z7

	VUNPCKLPD Z5, Z4, Z8
	VUNPCKHPD Z5, Z4, Z9
	VUNPCKLPD Z7, Z6, Z10
	VUNPCKHPD Z7, Z6, Z11
	ADD(0, Z8, Z10, R8)
	ADD(0, Z9, Z11, R9)
	ADD(1, Z8, Z10, R10)
	ADD(1, Z9, Z11, R11)
	ADD(2, Z8, Z10, R12)
	ADD(2, Z9, Z11, R13)
	ADD(3, Z8, Z10, BX)
	ADD(3, Z9, Z11, DX)
	NEXT
	VZEROUPPER
	RET

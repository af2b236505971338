//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// In the kernels of this file, the masks K1 and K2 pick the columns that exist among 16.

#define MASKS(bits) \
	KMOVW    bits, K1 \
	KSHIFTRW $8, K1, K2

// ROW adds one entry of a, times a row of b in Z12 and Z13, to a row of the tile.
#define ROW(entry, left, right) \
	VBROADCASTSD entry, Z14     \
	VFMADD231PD  Z12, Z14, left \
	VFMADD231PD  Z13, Z14, right

#define NEXT(loop) \
	ADDQ DX, SI  \
	ADDQ R13, BX \
	DECQ CX      \
	JNZ  loop

// STORE adds alpha, in Z15, times a row of the tile to c, and ends the strip after its last row.
#define STORE(left, right) \
	VFMADD213PD (DI), Z15, K1, left    \
	VFMADD213PD 64(DI), Z15, K2, right \
	VMOVUPD     left, K1, (DI)         \
	VMOVUPD     right, K2, 64(DI)      \
	ADDQ        strip_cDown(AX), DI    \
	DECQ        strip_rows(AX)         \
	JZ          done

#define ZERO(left, right) \
	VXORPD left, left, left \
	VXORPD right, right, right

// OFFSET is that of a row of the tile in a. A row past the last repeats the first.
#define OFFSET(row, to) \
	IMUL3Q  $row, DX, to \
	CMPQ    CX, $row     \
	CMOVQLE BX, to

// A tile of 6 by 16 stays in Z0 to Z11. One of at most 3 rows, or 8 columns, has a shorter loop.
TEXT ·stripAVX512(SB), NOSPLIT, $0-8
	MOVQ         s+0(FP), AX
	MOVQ         strip_c(AX), DI
	MOVQ         strip_bDown(AX), R13
	MOVQ         strip_bNext(AX), R14
	VBROADCASTSD strip_alpha(AX), Z15
	MASKS(strip_mask(AX))

tile:
	MOVQ  strip_rows(AX), CX
	MOVQ  strip_aDown(AX), DX
	XORQ  BX, BX
	OFFSET(1, R8)
	OFFSET(2, R9)
	OFFSET(3, R10)
	OFFSET(4, R11)
	OFFSET(5, R12)
	ZERO(Y0, Y1)
	ZERO(Y2, Y3)
	ZERO(Y4, Y5)
	ZERO(Y6, Y7)
	ZERO(Y8, Y9)
	ZERO(Y10, Y11)
	MOVQ  strip_a(AX), SI
	MOVQ  strip_aAcross(AX), DX
	MOVQ  strip_b(AX), BX
	MOVQ  strip_depth(AX), CX
	CMPQ  strip_mask(AX), $256
	JLT   narrow
	CMPQ  strip_rows(AX), $3
	JLE   low

whole:
	VMOVUPD   (BX), Z12
	VMOVUPD.Z (BX)(R14*1), K2, Z13
	ROW((SI), Z0, Z1)
	ROW((SI)(R8*1), Z2, Z3)
	ROW((SI)(R9*1), Z4, Z5)
	ROW((SI)(R10*1), Z6, Z7)
	ROW((SI)(R11*1), Z8, Z9)
	ROW((SI)(R12*1), Z10, Z11)
	NEXT(whole)
	JMP       store

low:
	VMOVUPD   (BX), Z12
	VMOVUPD.Z (BX)(R14*1), K2, Z13
	ROW((SI), Z0, Z1)
	ROW((SI)(R8*1), Z2, Z3)
	ROW((SI)(R9*1), Z4, Z5)
	NEXT(low)
	JMP       store

narrow:
	VMOVUPD.Z        (BX), K1, Z12
	VFMADD231PD.BCST (SI), Z12, Z0
	VFMADD231PD.BCST (SI)(R8*1), Z12, Z2
	VFMADD231PD.BCST (SI)(R9*1), Z12, Z4
	VFMADD231PD.BCST (SI)(R10*1), Z12, Z6
	VFMADD231PD.BCST (SI)(R11*1), Z12, Z8
	VFMADD231PD.BCST (SI)(R12*1), Z12, Z10
	NEXT(narrow)

store:
	STORE(Z0, Z1)
	STORE(Z2, Z3)
	STORE(Z4, Z5)
	STORE(Z6, Z7)
	STORE(Z8, Z9)
	STORE(Z10, Z11)
	IMUL3Q $6, strip_aDown(AX), DX
	ADDQ   DX, strip_a(AX)
	JMP    tile

done:
	VZEROUPPER
	RET

// Each 16 entries of y stay in Z0 and Z1 while all the rows are added.
TEXT ·addRowsAVX512(SB), NOSPLIT, $0-48
	MOVQ y+0(FP), DI
	MOVQ cols+8(FP), R8
	MOVQ weights+16(FP), R9
	MOVQ m+24(FP), SI
	MOVQ rows+32(FP), R10
	MOVQ count+40(FP), R11
	LEAQ (R8*8), R12
	MOVQ $0xffff, AX

columns:
	CMPQ  R8, $16
	JGE   load
	BZHIQ R8, AX, AX

load:
	MASKS(AX)
	VMOVUPD.Z (DI), K1, Z0
	VMOVUPD.Z 64(DI), K2, Z1
	XORQ      CX, CX

row:
	MOVQ         (R10)(CX*8), BX
	IMULQ        R12, BX
	VBROADCASTSD (R9)(CX*8), Z2
	VFMADD231PD  (SI)(BX*1), Z2, K1, Z0
	VFMADD231PD  64(SI)(BX*1), Z2, K2, Z1
	INCQ         CX
	CMPQ         CX, R11
	JLT          row

	VMOVUPD Z0, K1, (DI)
	VMOVUPD Z1, K2, 64(DI)
	ADDQ    $128, DI
	ADDQ    $128, SI
	SUBQ    $16, R8
	JGT     columns
	VZEROUPPER
	RET

// The pivot's row stays in Z0 and Z1. K1 and K2 pick every column but the pivot's.
TEXT ·eliminateAVX512(SB), NOSPLIT, $0-32
	MOVQ         a+0(FP), DI
	MOVQ         n+8(FP), CX
	MOVQ         k+16(FP), DX
	VBROADCASTSD by+24(FP), Z2
	MOVQ         $0xffff, AX
	BTRQ         DX, AX
	MASKS(AX)
	IMUL3Q       $128, DX, SI
	ADDQ         DI, SI
	VMOVAPD      Z2, Z0
	VMOVAPD      Z2, Z1
	VMULPD       (SI), Z2, K1, Z0
	VMULPD       64(SI), Z2, K2, Z1

row:
	VBROADCASTSD (DI)(DX*8), Z2
	VMOVUPD.Z    (DI), K1, Z3
	VMOVUPD.Z    64(DI), K2, Z4
	VFNMADD231PD Z0, Z2, Z3
	VFNMADD231PD Z1, Z2, Z4
	VMOVUPD      Z3, (DI)
	VMOVUPD      Z4, 64(DI)
	ADDQ         $128, DI
	DECQ         CX
	JNZ          row

	VMOVUPD Z0, (SI)
	VMOVUPD Z1, 64(SI)
	VZEROUPPER
	RET

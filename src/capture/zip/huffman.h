/* The prefix codes of a DEFLATE stream (RFC 1951). */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#define SEG_HUFFMAN_TABLE_BITS 10
#define SEG_HUFFMAN_LENGTH_MAX 15
#define SEG_HUFFMAN_SYMBOLS_MAX 288

typedef enum { SEG_ALPHABET_LENGTHS, SEG_ALPHABET_DISTANCES, SEG_ALPHABET_PLAIN } SegAlphabet;

/* A SegCode's `extra` counts the bits that are added to its value, or is one of these. */
enum { SEG_CODE_LITERAL = 16, SEG_CODE_BLOCK_END, SEG_CODE_INVALID };

typedef struct {
    uint8_t bits; /* in the table, 0 marks a code that is too long for it */
    uint8_t extra;
    uint16_t value;
} SegCode;

typedef struct {
    SegCode table[1 << SEG_HUFFMAN_TABLE_BITS];
    uint16_t counts[SEG_HUFFMAN_LENGTH_MAX + 1];
    SegCode sorted[SEG_HUFFMAN_SYMBOLS_MAX];
} SegHuffman;

/* False if the lengths ask for more codes than there are. */
bool seg_huffman_build(SegHuffman *huffman, SegAlphabet alphabet, const uint8_t *lengths,
                       uint32_t count);
SegCode seg_huffman_decode_long(const SegHuffman *huffman, uint64_t bits);

static inline SegCode
seg_huffman_decode(const SegHuffman *huffman, uint64_t bits)
{
    const SegCode code = huffman->table[bits & ((1U << SEG_HUFFMAN_TABLE_BITS) - 1)];

    return __builtin_expect(code.bits != 0, 1) ? code : seg_huffman_decode_long(huffman, bits);
}

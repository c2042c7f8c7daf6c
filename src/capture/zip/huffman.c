#include "src/capture/zip/huffman.h"

#include <string.h>

/* Lengths come in groups of four and distances in pairs, each with one more extra bit. */
static SegCode
meaning(SegAlphabet alphabet, uint32_t symbol)
{
    if (alphabet == SEG_ALPHABET_DISTANCES) {
        if (symbol < 2 || symbol >= 30)
            return (SegCode){0, symbol < 2 ? 0 : SEG_CODE_INVALID, (uint16_t)(symbol + 1)};
        const uint8_t extra = (uint8_t)(symbol / 2 - 1);
        return (SegCode){0, extra, (uint16_t)(((2 + symbol % 2) << extra) + 1)};
    }
    if (alphabet == SEG_ALPHABET_PLAIN || symbol < 256)
        return (SegCode){0, SEG_CODE_LITERAL, (uint16_t)symbol};
    if (symbol == 256 || symbol > 285)
        return (SegCode){0, symbol == 256 ? SEG_CODE_BLOCK_END : SEG_CODE_INVALID, 0};

    const uint32_t rank = symbol - 257;
    if (rank < 4 || symbol == 285)
        return (SegCode){0, 0, (uint16_t)(rank < 4 ? rank + 3 : 258)};
    const uint8_t extra = (uint8_t)(rank / 4 - 1);
    return (SegCode){0, extra, (uint16_t)(((4 + rank % 4) << extra) + 3)};
}

/* Codes are stored with their first bit lowest, so counting up carries from the top down. */
static uint32_t
next_code(uint32_t code, uint32_t length)
{
    uint32_t bit = 1U << (length - 1);

    for (; (code & bit) != 0; bit >>= 1)
        code ^= bit;
    return code | bit;
}

static void
fill_table(SegHuffman *huffman)
{
    const SegCode *next = huffman->sorted;
    uint32_t code = 0;

    huffman->table[0] = (SegCode){0};
    for (uint32_t length = 1; length <= SEG_HUFFMAN_TABLE_BITS; length++) {
        const size_t half = (size_t)1 << (length - 1);
        memcpy(huffman->table + half, huffman->table, half * sizeof(SegCode));
        for (uint32_t i = 0; i < huffman->counts[length]; i++) {
            huffman->table[code] = *next++;
            code = next_code(code, length);
        }
    }
}

bool
seg_huffman_build(SegHuffman *huffman, SegAlphabet alphabet, const uint8_t *lengths, uint32_t count)
{
    uint32_t starts[SEG_HUFFMAN_LENGTH_MAX + 2] = {0};
    int32_t unused = 1;

    memset(huffman->counts, 0, sizeof huffman->counts);
    for (uint32_t symbol = 0; symbol < count; symbol++)
        huffman->counts[lengths[symbol]]++;
    for (uint32_t length = 1; length <= SEG_HUFFMAN_LENGTH_MAX; length++) {
        unused = 2 * unused - huffman->counts[length];
        if (unused < 0)
            return false;
        starts[length + 1] = starts[length] + huffman->counts[length];
    }
    for (uint32_t symbol = 0; symbol < count; symbol++) {
        if (lengths[symbol] == 0)
            continue;
        SegCode *code = &huffman->sorted[starts[lengths[symbol]]++];
        *code = meaning(alphabet, symbol);
        code->bits = lengths[symbol];
    }
    fill_table(huffman);
    return true;
}

SegCode
seg_huffman_decode_long(const SegHuffman *huffman, uint64_t bits)
{
    uint32_t rank = 0; /* among the codes of this length and the starts of longer ones */
    uint32_t shorter = 0;

    for (uint32_t length = 1; length <= SEG_HUFFMAN_LENGTH_MAX; length++, bits >>= 1) {
        rank = 2 * rank + (uint32_t)(bits & 1);
        if (rank < huffman->counts[length])
            return huffman->sorted[shorter + rank];
        rank -= huffman->counts[length];
        shorter += huffman->counts[length];
    }
    return (SegCode){SEG_HUFFMAN_LENGTH_MAX, SEG_CODE_INVALID, 0};
}

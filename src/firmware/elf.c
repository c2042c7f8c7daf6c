/* An AVR's ELF file: its loadable segments, and what it says of the processor and clock. */
#include <elf.h>
#include <string.h>

#include "src/capture/little_endian.h"
#include "src/firmware/image.h"

#define FIELD(bytes, type, member)                                                                 \
    seg_little_endian((bytes) + offsetof(type, member), sizeof(((type *)NULL)->member))

/* Tags of the section that simavr's AVR_MCU() macro makes. */
enum { MMCU_NAME = 1, MMCU_CLOCK = 2 };

typedef struct {
    const uint8_t *bytes;
    uint64_t size;
} Span;

/* Its `bytes` are NULL where `whole` does not hold it. */
static Span
part(Span whole, uint64_t offset, uint64_t size)
{
    if (whole.bytes == NULL || offset > whole.size || size > whole.size - offset)
        return (Span){0};
    return (Span){whole.bytes + offset, size};
}

/* The name that starts at `offset`, in lower case; NULL if it is not one. */
static char *
name_at(Span span, uint64_t offset)
{
    if (offset >= span.size)
        return NULL;

    const char *text = (const char *)span.bytes + offset;
    const size_t length = strnlen(text, MIN(span.size - offset, 40));
    for (size_t i = 0; i < length; i++) {
        if (!g_ascii_isgraph(text[i]))
            return NULL;
    }
    return length > 0 ? g_ascii_strdown(text, (gssize)length) : NULL;
}

static bool
refuse_damage(const char *what, GError **error)
{
    g_set_error(error, SEG_ERROR, SEG_ERROR_INPUT,
                "the ELF file is cut short or damaged: %s. Build or copy it again", what);
    return false;
}

static const char *
machine_name(uint64_t machine)
{
    static const struct {
        uint16_t machine;
        const char *name;
    } names[] = {
        {EM_386, "x86"},      {EM_X86_64, "x86-64"}, {EM_ARM, "ARM"},       {EM_AARCH64, "ARM64"},
        {EM_RISCV, "RISC-V"}, {EM_XTENSA, "Xtensa"}, {EM_MSP430, "MSP430"}, {EM_MIPS, "MIPS"},
        {EM_STM8, "STM8"},    {EM_8051, "8051"},     {EM_AVR32, "AVR32"},
    };

    for (size_t i = 0; i < G_N_ELEMENTS(names); i++) {
        if (names[i].machine == machine)
            return names[i].name;
    }
    return "another processor";
}

static bool
check_header(Span file, GError **error)
{
    if (file.size < sizeof(Elf32_Ehdr) || memcmp(file.bytes, ELFMAG, SELFMAG) != 0)
        return refuse_damage("it has no whole header", error);

    const uint16_t machine = (uint16_t)FIELD(file.bytes, Elf32_Ehdr, e_machine);
    const bool big_endian = file.bytes[EI_DATA] == ELFDATA2MSB;
    if (machine != EM_AVR || big_endian || file.bytes[EI_CLASS] != ELFCLASS32) {
        g_set_error(error, SEG_ERROR, SEG_ERROR_UNSUPPORTED,
                    "it is an ELF file for %s. " SEG_OTHER_PROCESSOR_ADVICE,
                    machine_name(big_endian ? GUINT16_SWAP_LE_BE(machine) : machine));
        return false;
    }
    if (FIELD(file.bytes, Elf32_Ehdr, e_type) != ET_EXEC) {
        g_set_error(error, SEG_ERROR, SEG_ERROR_INPUT,
                    "it is an object file, not a linked program. Give the .elf or .hex that the "
                    "build ends with");
        return false;
    }
    return true;
}

static bool
load_segments(Span file, SegImage *image, GError **error)
{
    const Span table = part(file, FIELD(file.bytes, Elf32_Ehdr, e_phoff),
                            FIELD(file.bytes, Elf32_Ehdr, e_phnum) * sizeof(Elf32_Phdr));

    if (table.bytes == NULL)
        return refuse_damage("its list of segments lies past its end", error);
    for (uint64_t offset = 0; offset < table.size; offset += sizeof(Elf32_Phdr)) {
        const uint8_t *entry = table.bytes + offset;
        const uint64_t size = FIELD(entry, Elf32_Phdr, p_filesz);
        const Span content = part(file, FIELD(entry, Elf32_Phdr, p_offset), size);

        if (FIELD(entry, Elf32_Phdr, p_type) != PT_LOAD || size == 0)
            continue;
        if (content.bytes == NULL)
            return refuse_damage("part of the program lies past its end", error);
        if (!seg_image_store(image, FIELD(entry, Elf32_Phdr, p_paddr), content.bytes, size))
            return refuse_damage("a segment has an address that no AVR has", error);
    }
    return image->flash->len > 0 || refuse_damage("it holds no program", error);
}

/* avr-libc's note: six sizes, then a table of offsets into the strings that follow it. */
static char *
device_name(Span note)
{
    const uint64_t table_start = sizeof(Elf32_Nhdr) + sizeof "AVR" + 6 * sizeof(uint32_t);
    const Span table = part(note, table_start, 2 * sizeof(uint32_t));

    if (table.bytes == NULL)
        return NULL;
    return name_at(note, table_start + seg_little_endian(table.bytes, 4) +
                             seg_little_endian(table.bytes + 4, 4));
}

static void
read_simavr_tags(Span section, SegImage *image)
{
    for (uint64_t offset = 0; offset + 2 <= section.size; offset += 2 + section.bytes[offset + 1]) {
        const Span value = part(section, offset + 2, section.bytes[offset + 1]);

        if (section.bytes[offset] == MMCU_NAME && image->mcu == NULL)
            image->mcu = name_at(value, 0);
        else if (section.bytes[offset] == MMCU_CLOCK && value.size == 4)
            image->clock = (uint32_t)seg_little_endian(value.bytes, 4);
    }
}

static Span
section_content(Span file, Span entry)
{
    if (entry.bytes == NULL)
        return entry;
    return part(file, FIELD(entry.bytes, Elf32_Shdr, sh_offset),
                FIELD(entry.bytes, Elf32_Shdr, sh_size));
}

static bool
read_sections(Span file, SegImage *image, GError **error)
{
    const uint64_t step = sizeof(Elf32_Shdr);
    const Span table = part(file, FIELD(file.bytes, Elf32_Ehdr, e_shoff),
                            FIELD(file.bytes, Elf32_Ehdr, e_shnum) * step);
    const Span names =
        section_content(file, part(table, FIELD(file.bytes, Elf32_Ehdr, e_shstrndx) * step, step));

    if (table.bytes == NULL)
        return refuse_damage("its list of sections lies past its end", error);
    for (uint64_t offset = 0; offset < table.size; offset += step) {
        const Span entry = {table.bytes + offset, step};
        g_autofree char *name = name_at(names, FIELD(entry.bytes, Elf32_Shdr, sh_name));

        if (g_strcmp0(name, ".mmcu") == 0)
            read_simavr_tags(section_content(file, entry), image);
        else if (g_strcmp0(name, ".note.gnu.avr.deviceinfo") == 0 && image->mcu == NULL)
            image->mcu = device_name(section_content(file, entry));
    }
    return true;
}

SegImage *
seg_image_from_elf(const uint8_t *bytes, size_t size, GError **error)
{
    const Span file = {bytes, size};
    g_autoptr(SegImage) image = seg_image_new();

    if (!check_header(file, error) || !load_segments(file, image, error) ||
        !read_sections(file, image, error))
        return NULL;
    return g_steal_pointer(&image);
}

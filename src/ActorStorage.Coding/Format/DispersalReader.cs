using System.Buffers.Binary;

namespace ActorStorage.Coding.Format;

/// <summary>
/// Reads one input from front to back, trusting nothing in it, and notes what is wrong instead of throwing.
/// </summary>
internal sealed class DispersalReader
{
    private readonly Stream _stream;
    private readonly int _input;
    private readonly List<DispersalFault> _faults = [];
    private long _blocksRead;
    private long _badBlocks;
    private long _firstBadBlock;

    public DispersalReader(Stream stream, int input)
    {
        _stream = stream;
        _input = input;
        Span<byte> bytes = stackalloc byte[Header.Size];
        var start = stream.CanSeek ? stream.Position : 0;
        var first = bytes[..Read(bytes)];
        Header = Header.Parse(first);
        if (Header is not null)
            return;
        Header = ReadClosingHeader(start);
        if (Header is not null)
            Note(DispersalFaultKind.Corrupt, "its opening header is damaged");
        else if (_faults.Count == 0)
            NoteUnusable(first);
    }

    /// <summary>Null if the input cannot be used at all.</summary>
    public Header? Header { get; }

    /// <summary>The header of an input that is known to have one. Only such an input may be read further.</summary>
    public Header UsableHeader => Header ?? throw new InvalidOperationException("The input has no header.");

    /// <summary>Nothing more can be read from the input.</summary>
    public bool Ended { get; private set; }

    public IEnumerable<DispersalFault> Faults => _badBlocks == 0 ? _faults : _faults.Append(BadBlocks());

    public void Note(DispersalFaultKind kind, string detail) => _faults.Add(new(_input, Header?.Index, kind, detail));

    /// <summary>Reads the next block and its checksum, which together fill <paramref name="frame"/>.</summary>
    /// <returns>Whether the block is intact.</returns>
    public bool ReadBlock(Span<byte> frame)
    {
        var number = _blocksRead++;
        if (Ended)
            return false;
        if (Read(frame) < frame.Length)
        {
            if (Ended)
                Note(DispersalFaultKind.Truncated, $"cut short in block {number}");
            return false;
        }
        var recorded = BinaryPrimitives.ReadUInt64LittleEndian(frame[^sizeof(ulong)..]);
        if (recorded == UsableHeader.BlockChecksum(frame[..^sizeof(ulong)], number))
            return true;
        if (_badBlocks == 0)
            _firstBadBlock = number;
        _badBlocks++;
        return false;
    }

    /// <summary>Checks what follows the last block.</summary>
    public void Finish()
    {
        if (Ended)
            return;
        Span<byte> bytes = stackalloc byte[Header.Size + 1];
        var rest = bytes[..Read(bytes)];
        if (rest.Length < Header.Size)
            Note(DispersalFaultKind.Truncated, "cut short after its last block");
        else if (!rest.StartsWith(UsableHeader.Bytes))
            Note(DispersalFaultKind.Corrupt, "its closing header is damaged");
        else if (rest.Length > Header.Size)
            Note(DispersalFaultKind.Corrupt, "stray bytes follow its end");
    }

    // A bad sector costs only the block that it lies in, as long as the stream can seek past it.
    private int Read(Span<byte> bytes)
    {
        var next = _stream.CanSeek ? _stream.Position + bytes.Length : 0;
        try
        {
            var count = _stream.ReadAtLeast(bytes, bytes.Length, throwOnEndOfStream: false);
            Ended = count < bytes.Length;
            return count;
        }
        catch (IOException failure)
        {
            if (!_faults.Exists(fault => fault.Kind == DispersalFaultKind.Unreadable))
                Note(DispersalFaultKind.Unreadable, $"cannot be read: {failure.Message}");
            Ended = !TrySeek(next);
            return 0;
        }
    }

    private bool TrySeek(long position)
    {
        try
        {
            return _stream.CanSeek
                && position <= _stream.Length
                && _stream.Seek(position, SeekOrigin.Begin) == position;
        }
        catch (IOException)
        {
            return false;
        }
    }

    private Header? ReadClosingHeader(long start)
    {
        if (!TrySeek(start + (2 * Header.Size)))
            return null;
        Span<byte> bytes = stackalloc byte[Header.Size];
        var header = TrySeek(_stream.Length - Header.Size) ? Header.Parse(bytes[..Read(bytes)]) : null;
        return TrySeek(start + Header.Size) ? header : null;
    }

    private void NoteUnusable(ReadOnlySpan<byte> first)
    {
        var version = Header.VersionOf(first);
        if (version is null)
            Note(DispersalFaultKind.NotADispersal, first.IsEmpty ? "empty" : "not a dispersal");
        else if (version != Header.Version)
            Note(
                DispersalFaultKind.UnknownVersion,
                $"in format version {version}; this release reads version {Header.Version}"
            );
        else if (first.Length < Header.Size)
            Note(DispersalFaultKind.Truncated, "cut short in its header");
        else
            Note(DispersalFaultKind.Corrupt, "its header is damaged");
    }

    private DispersalFault BadBlocks() =>
        new(
            _input,
            Header?.Index,
            DispersalFaultKind.Corrupt,
            _badBlocks == 1
                ? $"block {_firstBadBlock} is corrupt"
                : $"{_badBlocks} blocks are corrupt, the first being block {_firstBadBlock}"
        );
}

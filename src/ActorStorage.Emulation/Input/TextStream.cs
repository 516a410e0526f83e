using System.Text;

namespace ActorStorage.Emulation.Input;

/// <summary>Decodes as <see cref="TextFile"/> does, a block at a time, for text too large to hold.</summary>
internal sealed class TextStream : TextReader
{
    private const int BlockBytes = 1 << 18;

    // A decoder may hold back the start of a character until the next block.
    private const int CarriedCharacters = 4;

    private static readonly UTF8Encoding StrictUtf8 = new(false, throwOnInvalidBytes: true);

    private readonly byte[] _bytes = new byte[BlockBytes];
    private readonly char[] _characters = new char[BlockBytes + CarriedCharacters];
    private readonly Stream _stream;
    private readonly string _name;
    private readonly Action<string> _warn;
    private Decoder? _decoder;
    private ReadOnlyMemory<char> _unread;
    private bool _ended;

    /// <param name="stream">Stays the caller's to dispose.</param>
    /// <param name="warn">Is told when the encoding had to be guessed.</param>
    public TextStream(Stream stream, string name, Action<string> warn)
    {
        _stream = stream;
        _name = name;
        _warn = warn;
        ReadBlock();
        _unread = _unread.TrimStart('\uFEFF');
        Head = _unread.ToString();
    }

    /// <summary>The start of the text, to look at before it is read. Line ends are as they were saved.</summary>
    public string Head { get; }

    public long BytesRead { get; private set; }

    public override int Read(char[] buffer, int index, int count) => Read(buffer.AsSpan(index, count));

    public override int Read(Span<char> buffer)
    {
        var count = Peek() < 0 ? 0 : Math.Min(buffer.Length, _unread.Length);
        _unread.Span[..count].CopyTo(buffer);
        _unread = _unread[count..];
        return count;
    }

    public override int Read()
    {
        Span<char> next = stackalloc char[1];
        return Read(next) == 0 ? -1 : next[0];
    }

    public override int Peek()
    {
        if (_unread.IsEmpty && !_ended)
            ReadBlock();
        return _unread.IsEmpty ? -1 : _unread.Span[0];
    }

    private void ReadBlock()
    {
        var block = _bytes.AsSpan(0, _stream.ReadAtLeast(_bytes, BlockBytes, throwOnEndOfStream: false));
        BytesRead += block.Length;
        _ended = block.Length < BlockBytes;
        _unread = _characters.AsMemory(0, Decode(block));
        if (_ended)
            _unread = _unread.TrimEnd(TextFile.DosEndOfFile);
        if (_unread.Span.Contains('\0'))
            throw new BadInputException($"{_name} is not a text file");
    }

    private int Decode(ReadOnlySpan<byte> block)
    {
        _decoder ??= (TextFile.WideEncodingOf(block) ?? StrictUtf8).GetDecoder();
        try
        {
            return _decoder.GetChars(block, _characters, flush: _ended);
        }
        catch (DecoderFallbackException)
        {
            _decoder = TextFile.GuessCodePage(_name, _warn).GetDecoder();
            return _decoder.GetChars(block, _characters, flush: _ended);
        }
    }
}

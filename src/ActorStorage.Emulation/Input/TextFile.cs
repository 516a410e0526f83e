using System.Text;
using System.Text.Unicode;

namespace ActorStorage.Emulation.Input;

/// <summary>
/// The one place where users' text is decoded: scenarios, scripts and tables, however an editor saved them.
/// </summary>
internal static class TextFile
{
    public const char DosEndOfFile = '\u001A';
    private const int WesternCodePage = 1252;

    /// <param name="warn">Is told when the encoding had to be guessed.</param>
    public static string Read(string path, long limitBytes, Action<string>? warn = null)
    {
        if (Directory.Exists(path))
            throw new BadInputException($"{path} is a folder, not a file");
        if (!File.Exists(path))
            throw new BadInputException($"{path}: no such file");
        using var stream = File.OpenRead(path);
        return Read(stream, path, limitBytes, warn);
    }

    /// <summary>The text with "\n" line ends and no byte-order mark.</summary>
    public static string Read(Stream stream, string name, long limitBytes, Action<string>? warn = null)
    {
        if (stream.CanSeek && stream.Length > limitBytes)
            throw TooLarge();
        using var bytes = new MemoryStream();
        var buffer = new byte[1 << 16];
        for (int count; (count = stream.Read(buffer)) > 0;)
        {
            bytes.Write(buffer, 0, count);
            if (bytes.Length > limitBytes)
                throw TooLarge();
        }
        var content = bytes.GetBuffer().AsSpan(0, (int)bytes.Length);
        var encoding = WideEncodingOf(content) ?? (Utf8.IsValid(content) ? Encoding.UTF8 : GuessCodePage(name, warn));
        var text = encoding.GetString(content).TrimStart('\uFEFF').TrimEnd(DosEndOfFile);
        if (text.Contains('\0'))
            throw new BadInputException($"{name} is not a text file");
        return text.Replace("\r\n", "\n").Replace('\r', '\n');

        BadInputException TooLarge() => new($"{name} is past the limit of {Quantities.FormatSize(limitBytes)}");
    }

    /// <summary>UTF-16 or UTF-32, if the first bytes show one.</summary>
    public static Encoding? WideEncodingOf(ReadOnlySpan<byte> bytes) =>
        bytes switch
        {
            [0xFF, 0xFE, 0, 0, ..] => Encoding.UTF32,
            [0, 0, 0xFE, 0xFF, ..] => new UTF32Encoding(bigEndian: true, byteOrderMark: true),
            [0xFF, 0xFE, ..] or [not 0, 0, ..] => Encoding.Unicode,
            [0xFE, 0xFF, ..] or [0, not 0, ..] => Encoding.BigEndianUnicode,
            _ => null,
        };

    /// <summary>For text that is not Unicode. Keys and numbers are ASCII, so only names can be garbled.</summary>
    public static Encoding GuessCodePage(string name, Action<string>? warn)
    {
        warn?.Invoke($"{name} is not UTF-8 and was read as Windows-1252; if names look wrong, save it as UTF-8");
        return CodePagesEncodingProvider.Instance.GetEncoding(WesternCodePage)!;
    }
}

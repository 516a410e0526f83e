using System.IO.Compression;
using System.IO.Hashing;
using ActorStorage.Emulation.Input;

namespace ActorStorage.Imports.Tables;

/// <summary>Reads an entry of a zip and checks its CRC, which .NET does not. Damage is reported as bad input.</summary>
internal sealed class ZipEntryStream(ZipArchiveEntry entry, string name) : Stream
{
    private readonly Crc32 _crc = new();
    private readonly Stream _bytes = entry.IsEncrypted
        ? throw new BadInputException($"{name} is encrypted; unpack the zip first")
        : Guard(name, entry.Open);

    public override bool CanRead => true;

    public override bool CanSeek => false;

    public override bool CanWrite => false;

    public override long Length => throw new NotSupportedException();

    public override long Position
    {
        get => throw new NotSupportedException();
        set => throw new NotSupportedException();
    }

    /// <summary>Runs an operation on a zip, and reports damage to it as bad input.</summary>
    public static T Guard<T>(string name, Func<T> read)
    {
        try
        {
            return read();
        }
        catch (InvalidDataException damage)
        {
            throw new BadInputException($"{name} cannot be unpacked: {damage.Message}", damage);
        }
    }

    public override int Read(byte[] buffer, int offset, int count)
    {
        var read = Guard(name, () => _bytes.Read(buffer, offset, count));
        _crc.Append(buffer.AsSpan(offset, read));
        var isAtEnd = read == 0 && count > 0;
        if (isAtEnd && _crc.GetCurrentHashAsUInt32() != entry.Crc32)
            throw new BadInputException($"{name} cannot be unpacked: its checksum is wrong");
        return read;
    }

    public override void Flush() => throw new NotSupportedException();

    public override long Seek(long offset, SeekOrigin origin) => throw new NotSupportedException();

    public override void SetLength(long value) => throw new NotSupportedException();

    public override void Write(byte[] buffer, int offset, int count) => throw new NotSupportedException();

    protected override void Dispose(bool disposing)
    {
        if (disposing)
            _bytes.Dispose();
        base.Dispose(disposing);
    }
}

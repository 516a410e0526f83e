using System.Buffers.Binary;
using System.IO.Hashing;
using System.Text;
using ActorStorage.Journal;

namespace ActorStorage.Cluster.Folders;

/// <summary>
/// A file outside the journal that records how far the journal had come. It is overwritten in place and never synced,
/// so it needs no free space and no wait. That is safe, since a stale or torn mark only weakens the check against an
/// outdated journal.
/// </summary>
internal static class MarkFile
{
    public const string Name = "journal-mark";

    private const int Length = 3 * sizeof(long);

    /// <returns>The mark of no entry, if the file is missing, damaged or another cluster's.</returns>
    public static JournalMark Read(string folder, string cluster)
    {
        var path = Path.Combine(folder, Name);
        if (!File.Exists(path))
            return default;
        using var file = File.OpenHandle(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete);
        var bytes = new byte[Length];
        RandomAccess.Read(file, bytes, 0);
        var mark = new JournalMark(
            BinaryPrimitives.ReadInt64LittleEndian(bytes),
            BinaryPrimitives.ReadInt64LittleEndian(bytes.AsSpan(sizeof(long)))
        );
        return bytes.AsSpan().SequenceEqual(BytesOf(mark, cluster)) ? mark : default;
    }

    public static void Write(string folder, string cluster, JournalMark mark)
    {
        using var file = File.OpenHandle(
            Path.Combine(folder, Name),
            FileMode.OpenOrCreate,
            FileAccess.Write,
            FileShare.ReadWrite | FileShare.Delete
        );
        RandomAccess.Write(file, BytesOf(mark, cluster), 0);
    }

    private static byte[] BytesOf(JournalMark mark, string cluster)
    {
        var bytes = new byte[Length];
        BinaryPrimitives.WriteInt64LittleEndian(bytes, mark.Sequence);
        BinaryPrimitives.WriteInt64LittleEndian(bytes.AsSpan(sizeof(long)), mark.Hash);
        var checksum = XxHash3.HashToUInt64([.. bytes.AsSpan(0, 2 * sizeof(long)), .. Encoding.UTF8.GetBytes(cluster)]);
        BinaryPrimitives.WriteUInt64LittleEndian(bytes.AsSpan(2 * sizeof(long)), checksum);
        return bytes;
    }
}

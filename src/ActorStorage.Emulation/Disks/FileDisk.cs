using System.Globalization;
using System.Text.Json;
using System.Text.RegularExpressions;
using ActorStorage.Emulation.Input;
using ActorStorage.Emulation.Output;
using ActorStorage.Protocol;
using ActorStorage.Protocol.Nodes;
using ActorStorage.Protocol.Storage;

namespace ActorStorage.Emulation.Disks;

/// <summary>A node's disk as a folder: a label, and a file for each piece. The format is in docs/cluster.md.</summary>
internal sealed partial class FileDisk : Disk
{
    private const int FormatVersion = 1;
    private const int LargestPiece = 8 << 20;

    private readonly string _folder;
    private readonly bool _durable;

    /// <param name="durable">Sync every write. A disk that ends with its process need not.</param>
    public FileDisk(string folder, long capacity, bool durable)
        : base(capacity)
    {
        (_folder, _durable) = (folder, durable);
        base.Label = ReadLabel();
        foreach (var file in Directory.CreateDirectory(folder).EnumerateFiles())
        {
            if (file.Name.EndsWith(AtomicFile.Unfinished, StringComparison.Ordinal))
                file.Delete();
            else if (PieceName().Match(file.Name) is { Success: true, Groups: var parts })
                Index(new PieceKey(Hex(parts[1]), (int)Hex(parts[2]), (int)Hex(parts[3])),
                    (int)Math.Min(file.Length, LargestPiece));
        }

        static long Hex(Group digits) => long.Parse(digits.Value, NumberStyles.HexNumber, CultureInfo.InvariantCulture);
    }

    public override DiskLabel? Label
    {
        get => base.Label;
        set
        {
            base.Label = value;
            if (value is not { } label)
                return;
            var stored = new StoredLabel(FormatVersion, label.State, label.Life, label.Place, label.Serial, label.ModelledBytes,
                label.AgeHours, label.SavedAt.Milliseconds, label.RepairedAt.Milliseconds);
            AtomicFile.Write(LabelPath, JsonSerializer.SerializeToUtf8Bytes(stored, JsonText.Options), _durable);
        }
    }

    private string LabelPath => Path.Combine(_folder, "label.json");

    protected override bool Store(PieceKey key, byte[] piece)
    {
        try
        {
            AtomicFile.Write(PathOf(key), piece, _durable);
            return true;
        }
        catch (IOException)
        {
            return false;
        }
    }

    protected override byte[] Load(PieceKey key)
    {
        try
        {
            using var file = File.OpenHandle(PathOf(key));
            var piece = GC.AllocateUninitializedArray<byte>(LengthOf(key));
            return RandomAccess.Read(file, piece, 0) == piece.Length ? piece : [];
        }
        catch (IOException)
        {
            return [];
        }
    }

    protected override void Erase(PieceKey key) => File.Delete(PathOf(key));

    private string PathOf(PieceKey key) => Path.Combine(_folder, $"{key.Blob:x}-{key.Index:x}-{key.Stripe:x}.piece");

    // Without its label a node is told what to hold, and keeps the pieces that it finds.
    private DiskLabel? ReadLabel()
    {
        try
        {
            var found = File.Exists(LabelPath)
                ? JsonSerializer.Deserialize<StoredLabel>(File.ReadAllBytes(LabelPath), JsonText.Options)
                : null;
            return found switch
            {
                { Version: FormatVersion } stored => new DiskLabel(stored.State, stored.Life, stored.Place, stored.Serial,
                    stored.ModelledBytes, stored.AgeHours, new Duration(stored.SavedAtMs), new Duration(stored.RepairedAtMs)),
                { Version: > FormatVersion } newer => throw new JobFailedException(
                    $"{_folder} is a node disk of format {newer.Version}, " +
                    $"and this version reads up to {FormatVersion}: upgrade ActorStorage"),
                _ => null,
            };
        }
        catch (JsonException)
        {
            return null;
        }
    }

    [GeneratedRegex(@"^([0-9a-f]{1,15})-([0-9a-f]{1,2})-([0-9a-f]{1,7})\.piece$")]
    private static partial Regex PieceName();

    private sealed record StoredLabel(
        int Version, NodeState State, int Life, int Place, long Serial, long ModelledBytes, double AgeHours, long SavedAtMs,
        long RepairedAtMs);
}

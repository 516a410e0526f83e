using System.Diagnostics;
using System.Globalization;
using System.Text.RegularExpressions;
using ActorStorage.Emulation.Output;
using ActorStorage.Protocol.Storage;

namespace ActorStorage.Cluster.Disks;

/// <summary>
/// A disk's large pieces, each in a file whose name begins with its owner. No other file is ever touched.
/// </summary>
internal sealed partial class PieceFiles(string diskFolder, DiskOwner owner)
{
    private const string FolderName = "pieces";
    private const string DiscardedPrefix = "discarded-";
    private const int LargestPiece = 8 << 20;

    // However many files there are, listing them takes at most a 50th of the time, or a 500th while no name changes.
    private const int PauseFactorAfterChange = 50;
    private const int PauseFactorWhenUnchanged = 500;

    private readonly string _folder = Path.Combine(diskFolder, FolderName);
    private readonly string _prefix = $"{owner.Cluster}-{owner.Node}-";
    private readonly Dictionary<PieceKey, int> _held = [];
    private DateTime _listedAsOf;
    private long _listedAt;
    private long _listingTicks;

    /// <param name="prefix">Empty for the files of a disk of version 1.</param>
    public static IEnumerable<(PieceKey Key, FileInfo File)> In(string folder, string prefix)
    {
        foreach (var file in Directory.Exists(folder) ? new DirectoryInfo(folder).EnumerateFiles() : [])
        {
            if (
                file.Name.StartsWith(prefix, StringComparison.Ordinal)
                && PieceName().Match(file.Name[prefix.Length..]) is { Success: true, Groups: var parts }
            )
                yield return (new PieceKey(Hex(parts[1]), (int)Hex(parts[2]), (int)Hex(parts[3])), file);
        }

        static long Hex(Group digits) => long.Parse(digits.Value, NumberStyles.HexNumber, CultureInfo.InvariantCulture);
    }

    public static int LengthOf(FileInfo file) => (int)Math.Min(file.Length, LargestPiece);

    /// <summary>Empty for a file that is gone, too short or on a bad sector.</summary>
    public static byte[] Read(string path, int length)
    {
        const int Eio = 5;
        try
        {
            using var file = File.OpenHandle(path);
            var piece = GC.AllocateUninitializedArray<byte>(length);
            return RandomAccess.Read(file, piece, 0) == length ? piece : [];
        }
        catch (IOException lost)
            when (lost is FileNotFoundException or DirectoryNotFoundException || lost.HResult == Eio)
        {
            return [];
        }
    }

    public IEnumerable<(PieceKey Key, FileInfo File)> List() => In(_folder, _prefix);

    /// <summary>Deletes what an earlier process left unfinished, and lists the pieces.</summary>
    public List<(PieceKey Key, int Length)> Open()
    {
        foreach (
            var draft in Directory.Exists(_folder)
                ? Directory.GetFiles(_folder, $"{_prefix}*{AtomicFile.Unfinished}")
                : []
        )
            File.Delete(draft);
        foreach (var discarded in Directory.GetDirectories(diskFolder, DiscardedPrefix + "*"))
            DeleteInBackground(discarded);
        var found = List().Select(one => (one.Key, Length: LengthOf(one.File))).ToList();
        found.ForEach(one => _held[one.Key] = one.Length);
        return found;
    }

    public bool Has(PieceKey key) => _held.ContainsKey(key);

    public string PathOf(PieceKey key) =>
        Path.Combine(_folder, $"{_prefix}{key.Blob:x}-{key.Index:x}-{key.Stripe:x}.piece");

    public void Write(PieceKey key, byte[] piece)
    {
        MakeFolder();
        AtomicFile.Write(PathOf(key), piece, durable: true);
        _held[key] = piece.Length;
    }

    /// <summary>Takes a file over by renaming it. <see cref="Sync"/> makes that durable.</summary>
    public void Adopt(PieceKey key, FileInfo file)
    {
        MakeFolder();
        file.MoveTo(PathOf(key), overwrite: true);
        _held[key] = LengthOf(file);
    }

    public void Sync()
    {
        if (_held.Count > 0)
            FolderSync.Sync(_folder);
    }

    public void Delete(PieceKey key)
    {
        if (_held.Remove(key) && Directory.Exists(_folder))
            File.Delete(PathOf(key));
    }

    /// <summary>The files are gone at once, and their space is freed soon after.</summary>
    public void DeleteAll()
    {
        if (_held.Count > 0 && Directory.Exists(_folder))
        {
            var discarded = Path.Combine(diskFolder, DiscardedPrefix + Path.GetRandomFileName());
            Directory.Move(_folder, discarded);
            DeleteInBackground(discarded);
        }
        _held.Clear();
    }

    /// <summary>
    /// Whether a file has been deleted or has changed its length. Listings are rate-limited, so on a disk with very
    /// many files a change may take several calls to show.
    /// </summary>
    public bool HasMissingFiles()
    {
        var changed = Directory.GetLastWriteTimeUtc(_folder);
        var pause = _listingTicks * (changed == _listedAsOf ? PauseFactorWhenUnchanged : PauseFactorAfterChange);
        if (_held.Count == 0 || Stopwatch.GetTimestamp() < _listedAt + pause)
            return false;
        _listedAt = Stopwatch.GetTimestamp();
        var isAnyMissing = List().Count(one => IsHeldAtItsLength(one.Key, one.File)) < _held.Count;
        _listingTicks = Stopwatch.GetTimestamp() - _listedAt;

        // File times are coarse: a folder that has only just changed can change again without a trace.
        if (DateTime.UtcNow - changed > TimeSpan.FromSeconds(2))
            _listedAsOf = changed;
        return isAnyMissing;
    }

    [GeneratedRegex(@"^([0-9a-f]{1,15})-([0-9a-f]{1,2})-([0-9a-f]{1,7})\.piece$")]
    private static partial Regex PieceName();

    private bool IsHeldAtItsLength(PieceKey key, FileInfo file) =>
        _held.TryGetValue(key, out var length) && file.Exists && LengthOf(file) == length;

    private void MakeFolder()
    {
        if (Directory.Exists(_folder))
            return;
        // Making the folder would make the disk's too, and hide that it has gone.
        if (!Directory.Exists(diskFolder))
            throw new DirectoryNotFoundException($"{diskFolder} is gone");
        Directory.CreateDirectory(_folder);
        FolderSync.Sync(diskFolder);
    }

    private void DeleteInBackground(string folder) =>
        _ = Task.Run(() =>
        {
            try
            {
                foreach (var (_, file) in In(folder, _prefix))
                    file.Delete();
                Directory.Delete(folder);
            }
            catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
            {
                // Either the folder holds a foreign file, which must stay, or the next start tries again.
            }
        });
}

using ActorStorage.Protocol.State;
using ActorStorage.Protocol.Storage;

namespace ActorStorage.S3.Storage;

/// <summary>Which keys a page of a listing is to hold.</summary>
/// <param name="Delimiter">Empty for none.</param>
/// <param name="After">The page holds only keys and common prefixes that sort after this.</param>
internal sealed record KeyQuery(string Prefix, string Delimiter, string After, int Most)
{
    /// <summary>The common prefix that a key is rolled up into, if any.</summary>
    public string? FolderOf(string key)
    {
        if (Delimiter == "")
            return null;
        var at = key.IndexOf(Delimiter, Prefix.Length, StringComparison.Ordinal);
        return at >= 0 ? key[..(at + Delimiter.Length)] : null;
    }
}

/// <summary>A page of a bucket's listing.</summary>
/// <param name="Entries">In order. One without a file is a common prefix.</param>
internal sealed record KeyPage(IReadOnlyList<(string Key, StoredFile? File)> Entries, bool IsTruncated)
{
    private const int FilesAtOnce = 256;
    private const string LastCharacter = "\U0010FFFF";

    /// <param name="root">What comes before a key in a file's name.</param>
    public static async Task<KeyPage> ReadAsync(
        ObjectStore store,
        string root,
        KeyQuery query,
        CancellationToken cancellation
    )
    {
        var entries = new List<(string Key, StoredFile? File)>();
        var last = query.After;
        var from = Later(query.Prefix, query.After);
        while (query.Most > 0)
        {
            var batch = await store.BatchAsync(root + query.Prefix, root + from, FilesAtOnce, cancellation);
            foreach (var file in batch)
            {
                var key = file.Name[root.Length..];
                var folder = query.FolderOf(key);
                // The next batch leaps over the rest of a folder.
                from = folder is null ? ObjectStore.After(key) : Later(ObjectStore.After(key), folder + LastCharacter);
                if (NameOrder.Instance.Compare(folder ?? key, last) <= 0)
                    continue;
                if (entries.Count == query.Most)
                    return new KeyPage(entries, IsTruncated: true);
                last = folder ?? key;
                entries.Add((last, folder is null ? file : null));
            }
            if (batch.Count < FilesAtOnce)
                break;
        }
        return new KeyPage(entries, IsTruncated: false);
    }

    private static string Later(string a, string b) => NameOrder.Instance.Compare(a, b) >= 0 ? a : b;
}

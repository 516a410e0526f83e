namespace ActorStorage.Imports.Fleets;

/// <summary>A set of day numbers, which takes a bit for each day from its first to its last.</summary>
internal sealed class DaySet
{
    private const int DaysPerWord = 64;

    private ulong[] _words = [];
    private int _firstWord;

    public int Count { get; private set; }

    /// <returns>False if the day was already there.</returns>
    public bool Add(int day)
    {
        Cover(day / DaysPerWord);
        if (Contains(day))
            return false;
        _words[day / DaysPerWord - _firstWord] |= 1UL << (day % DaysPerWord);
        Count++;
        return true;
    }

    /// <summary>The unbroken stretches of days, in order.</summary>
    public IEnumerable<(int First, int Last)> Runs()
    {
        var end = (_firstWord + _words.Length) * DaysPerWord;
        for (var day = _firstWord * DaysPerWord; day < end; day++)
        {
            if (!Contains(day))
                continue;
            var first = day;
            while (day + 1 < end && Contains(day + 1))
                day++;
            yield return (first, day);
        }
    }

    private bool Contains(int day) => (_words[day / DaysPerWord - _firstWord] & (1UL << (day % DaysPerWord))) != 0;

    // Grows the array, at either end, until it includes this word.
    private void Cover(int word)
    {
        if (_words is [])
            _firstWord = word;
        if (word < _firstWord)
        {
            _words = [.. new ulong[_firstWord - word], .. _words];
            _firstWord = word;
        }
        if (word - _firstWord >= _words.Length)
            Array.Resize(ref _words, word - _firstWord + 1);
    }
}
